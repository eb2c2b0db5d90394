syntax iskeyword @,48-57,_,',-
syntax keyword talosKeyword import data new constructor operator function nondeterministic relation lemma property end
syntax keyword talosKeyword where when otherwise expect forall exists if then else and or div mod
syntax keyword talosKeyword as private type tabled least greatest minimizing maximizing let in case of for do
syntax match talosKeyword "\<from\ze\s*\""
syntax match talosVariable "!\=\<[A-Z_][A-Za-z0-9_']*"
syntax match talosField "\S\@1<=\.[A-Z_][A-Za-z0-9_']*"hs=s+1
syntax match talosModule "\<[a-z]\k*::"
syntax match talosNumber "\%(\<-\=\|\d\@1<=-\)\d\+\%(\.\d\+\)\=\%([eE][-+]\=\d\+\)\="
syntax match talosCharacter "\k\@<!'\(\\u{\x\+}\|\\.\|[^']\)'"
syntax region talosString start=+"+ skip=+\\.+ end=+"+ oneline
syntax match talosComment "%.*"
syntax region talosComment start="/\*" end="\*/"

highlight default link talosKeyword Keyword
highlight default link talosVariable Identifier
highlight default link talosField Label
highlight default link talosModule Include
highlight default link talosNumber Number
highlight default link talosCharacter Character
highlight default link talosString String
highlight default link talosComment Comment

import Verified.Decode.Sha256
import Verified.Diagnose.Text

/-!
# The digest and the declarations of a query

An entry of a certificate repeats both, so that a stale one is told from a wrong one. No claim rests on them.
-/

namespace Verified.Read

def pushLeb128 (out : ByteArray) (n : Nat) : ByteArray :=
  if n < 128 then out.push n.toUInt8 else pushLeb128 (out.push (n.toUInt8 ||| 128)) (n / 128)

/-- Appends the tokens, each with its kind and its length. -/
partial def Sexp.stream (out : ByteArray) (e : Sexp) : ByteArray :=
  let token (out : ByteArray) (kind : UInt8) (text : String) :=
    pushLeb128 (out.push kind) text.utf8ByteSize ++ text.toUTF8
  match e with
  | .list _ items =>
    items.foldl stream (out.push 0 |>.push 1 |>.push (byteOf '(')) |>.push 1 |>.push 1 |>.push (byteOf ')')
  | .word name => token out 2 name
  | .quoted name => token out 3 s!"|{name}|"
  | .keyword text => token out 4 text
  | .numeral text => token out 5 text
  | .decimal text => token out 6 text
  | .hexadecimal text => token out 7 text
  | .binary text => token out 8 text
  | .string text => token out 9 text
  | .undecoded bytes => token out (if has bytes 0 (· == byteOf '|') then 3 else 9) (withLatin1 bytes)

/-- The declaration that stands for the heading of a recursive definition. -/
def asDeclaration : Sexp → Option Sexp
  | .list line (name :: .list _ parameters :: sort :: _) =>
    let sorts := parameters.filterMap fun
      | .list _ [_, sort] => some sort
      | _ => none
    some (.list line [.word "declare-fun", name, .list line sorts, sort])
  | _ => none

/-- What a command adds to the declarations of a query. -/
def declarationsOf (command : Sexp) : List Sexp :=
  match command with
  | .list line (.word "define-fun-rec" :: heading) => (asDeclaration (.list line heading)).toList
  | .list _ (.word "define-funs-rec" :: .list _ headings :: _) => headings.filterMap asDeclaration
  | .list _ [.word "set-option", .keyword ":global-declarations", _]
  | .list _ [.word "set-option", .keyword ":global-decls", _] => [command]
  | .list _ (.word name :: _) =>
    if name.startsWith "declare-" ||
      name matches "define-sort" | "set-logic" | "push" | "pop" | "reset" | "reset-assertions"
    then [command] else []
  | _ => []

/-- What an entry must repeat of its query. -/
structure Stamp where
  digest : ByteArray
  declarations : String

/-- The commands so far. -/
structure History where
  tokens : ByteArray := .empty
  /-- The hash of the tokens up to the last query. -/
  running : Sha256.Running := {}
  /-- Those since the last query. -/
  declarations : String := ""

def History.add (command : Sexp) : History → History
  | ⟨tokens, running, declarations⟩ => ⟨command.stream tokens, running,
      (declarationsOf command).foldl (fun out line => (line.print out).push '\n') declarations⟩

/-- The stamp of a query that is the last command. -/
def History.stamp : History → Stamp × History
  | ⟨tokens, running, declarations⟩ =>
    let (digest, running) := running.upTo tokens tokens.size
    (⟨digest, declarations⟩, ⟨tokens, running, ""⟩)

end Verified.Read

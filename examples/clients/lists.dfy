// Appending lists adds their lengths, and a loop clears an array.
datatype List = Nil | Cons(head: int, tail: List)

function Length(xs: List): nat {
  match xs case Nil => 0 case Cons(_, rest) => 1 + Length(rest)
}

function Append(xs: List, ys: List): List {
  match xs case Nil => ys case Cons(x, rest) => Cons(x, Append(rest, ys))
}

lemma AppendAddsLengths(xs: List, ys: List)
  ensures Length(Append(xs, ys)) == Length(xs) + Length(ys)
{
}

method Clear(a: array<int>)
  modifies a
  ensures forall k :: 0 <= k < a.Length ==> a[k] == 0
{
  var i := 0;
  while i < a.Length
    invariant 0 <= i <= a.Length
    invariant forall k :: 0 <= k < i ==> a[k] == 0
  {
    a[i] := 0;
    i := i + 1;
  }
}

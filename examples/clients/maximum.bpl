// The position of the largest of the first n numbers of a map.
procedure Maximum(a: [int]int, n: int) returns (best: int)
  requires n > 0;
  ensures 0 <= best && best < n;
  ensures (forall k: int :: 0 <= k && k < n ==> a[k] <= a[best]);
{
  var i: int;
  best := 0;
  i := 1;
  while (i < n)
    invariant 0 <= best && best < i && i <= n;
    invariant (forall k: int :: 0 <= k && k < i ==> a[k] <= a[best]);
  {
    if (a[i] > a[best]) { best := i; }
    i := i + 1;
  }
}

// A transfer between two accounts keeps their total.
type Account;
var balance: [Account]int;

procedure Transfer(from: Account, to: Account, amount: int)
  requires from != to && 0 <= amount && amount <= balance[from];
  modifies balance;
  ensures balance[from] + balance[to] == old(balance[from] + balance[to]);
  ensures balance[from] >= 0;
{
  balance[from] := balance[from] - amount;
  balance[to] := balance[to] + amount;
}

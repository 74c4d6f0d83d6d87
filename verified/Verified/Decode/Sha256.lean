/-!
# SHA-256

The hash of FIPS 180-4. It detects a damaged or stale certificate, and no verdict rests on it.
-/

namespace Verified.Sha256

def roundConstants : Array UInt32 := #[
  0x428a2f98, 0x71374491, 0xb5c0fbcf, 0xe9b5dba5, 0x3956c25b, 0x59f111f1, 0x923f82a4, 0xab1c5ed5,
  0xd807aa98, 0x12835b01, 0x243185be, 0x550c7dc3, 0x72be5d74, 0x80deb1fe, 0x9bdc06a7, 0xc19bf174,
  0xe49b69c1, 0xefbe4786, 0x0fc19dc6, 0x240ca1cc, 0x2de92c6f, 0x4a7484aa, 0x5cb0a9dc, 0x76f988da,
  0x983e5152, 0xa831c66d, 0xb00327c8, 0xbf597fc7, 0xc6e00bf3, 0xd5a79147, 0x06ca6351, 0x14292967,
  0x27b70a85, 0x2e1b2138, 0x4d2c6dfc, 0x53380d13, 0x650a7354, 0x766a0abb, 0x81c2c92e, 0x92722c85,
  0xa2bfe8a1, 0xa81a664b, 0xc24b8b70, 0xc76c51a3, 0xd192e819, 0xd6990624, 0xf40e3585, 0x106aa070,
  0x19a4c116, 0x1e376c08, 0x2748774c, 0x34b0bcb5, 0x391c0cb3, 0x4ed8aa4a, 0x5b9cca4f, 0x682e6ff3,
  0x748f82ee, 0x78a5636f, 0x84c87814, 0x8cc70208, 0x90befffa, 0xa4506ceb, 0xbef9a3f7, 0xc67178f2]

/-- The eight words of the hash of the blocks so far. -/
structure State where
  (a b c d e f g h : UInt32)

def initial : State :=
  ⟨0x6a09e667, 0xbb67ae85, 0x3c6ef372, 0xa54ff53a, 0x510e527f, 0x9b05688c, 0x1f83d9ab, 0x5be0cd19⟩

@[inline] def rotate (x n : UInt32) : UInt32 := (x >>> n) ||| (x <<< (32 - n))

/-- The rounds from `i` on. The next 16 words of the message schedule are arguments, so they need no memory. -/
def rounds (i : Nat) (a b c d e f g h w0 w1 w2 w3 w4 w5 w6 w7 w8 w9 w10 w11 w12 w13 w14 w15 : UInt32) : State :=
  if i < 64 then
    let first := h + (rotate e 6 ^^^ rotate e 11 ^^^ rotate e 25) + (e &&& f ^^^ ~~~e &&& g)
      + roundConstants[i]! + w0
    let second := (rotate a 2 ^^^ rotate a 13 ^^^ rotate a 22) + (a &&& b ^^^ a &&& c ^^^ b &&& c)
    let w16 := w0 + (rotate w1 7 ^^^ rotate w1 18 ^^^ w1 >>> 3) + w9 + (rotate w14 17 ^^^ rotate w14 19 ^^^ w14 >>> 10)
    rounds (i + 1) (first + second) a b c (d + first) e f g w1 w2 w3 w4 w5 w6 w7 w8 w9 w10 w11 w12 w13 w14 w15 w16
  else ⟨a, b, c, d, e, f, g, h⟩

/-- The four bytes from `start`, most significant first. -/
def wordAt (bytes : @& ByteArray) (start : Nat) : UInt32 :=
  (bytes.get! start).toUInt32 <<< 24 ||| (bytes.get! (start + 1)).toUInt32 <<< 16 |||
    (bytes.get! (start + 2)).toUInt32 <<< 8 ||| (bytes.get! (start + 3)).toUInt32

/-- Takes in the whole blocks of `bytes` between `start` and `stop`. -/
def absorb (s : State) (bytes : ByteArray) (start stop : Nat) : State :=
  ((stop - start) / 64).fold (init := s) fun block _ s =>
    let w (i : Nat) := wordAt bytes (start + 64 * block + 4 * i)
    let t := rounds 0 s.a s.b s.c s.d s.e s.f s.g s.h (w 0) (w 1) (w 2) (w 3) (w 4) (w 5) (w 6) (w 7)
      (w 8) (w 9) (w 10) (w 11) (w 12) (w 13) (w 14) (w 15)
    ⟨s.a + t.a, s.b + t.b, s.c + t.c, s.d + t.d, s.e + t.e, s.f + t.f, s.g + t.g, s.h + t.h⟩

/-- The hash of the first `length` bytes, where `s` has taken in all their whole blocks. -/
def finish (s : State) (bytes : ByteArray) (length : Nat) : ByteArray := Id.run do
  let mut tail := (bytes.extract (length / 64 * 64) length).push 0x80
  for _ in [0:(120 - tail.size) % 64] do tail := tail.push 0
  for i in [0:8] do tail := tail.push ((8 * length) >>> (56 - 8 * i)).toUInt8
  let s := absorb s tail 0 tail.size
  let mut digest := ByteArray.empty
  for word in [s.a, s.b, s.c, s.d, s.e, s.f, s.g, s.h] do
    for shift in [24, 16, 8, 0] do digest := digest.push (word >>> shift).toUInt8
  return digest

/-- The hash of the first `length` bytes. -/
def hash (bytes : ByteArray) (length : Nat := bytes.size) : ByteArray :=
  finish (absorb initial bytes 0 length) bytes length

/-- The hash of a stream, which can be read at any point. -/
structure Running where
  state : State := initial
  /-- How many bytes `state` has taken in. -/
  done : Nat := 0

/-- The hash of the first `length` bytes of `stream`. The lengths must not fall. -/
def Running.upTo (r : Running) (stream : ByteArray) (length : Nat) : ByteArray × Running :=
  let state := absorb r.state stream r.done length
  (finish state stream length, ⟨state, length / 64 * 64⟩)

end Verified.Sha256

import Verified.Spec.Builtins

/-!
# The names of the built-in functions
-/

namespace Verified.Builtin

def named? : String → Option Builtin
  | "and" => core .and
  | "not" => core .not
  | "=" => core .eq
  | "or" => core .or
  | "ite" => core .ite
  | "true" => core .true
  | "false" => core .false
  | "=>" | "implies" => core .implies
  | "xor" => core .xor
  | "distinct" => core .distinct

  | "+" => number .add
  | "-" => number .sub
  | "*" => number .mul
  | "<=" => number (.compare .le)
  | ">=" => number (.compare .ge)
  | "<" => number (.compare .lt)
  | ">" => number (.compare .gt)
  | "/" => number .realDiv
  | "div" => number .div
  | "mod" => number .mod
  | "abs" => number .abs
  | "to_real" => number .toReal
  | "to_int" => number .toInt
  | "is_int" => number .isInt

  | "select" => container .select
  | "store" => container .store

  | "concat" => concat
  | "bvcomp" => comp
  | "bvnot" => unary .not
  | "bvneg" => unary .neg
  | "bvredand" => unary .redAnd
  | "bvredor" => unary .redOr
  | "bvnego" => unary .negOverflow
  | "ubv_to_int" | "bv2nat" | "bv2int" => unary .toNat
  | "sbv_to_int" => unary .toInt
  | "bvand" => binary .and
  | "bvor" => binary .or
  | "bvxor" => binary .xor
  | "bvnand" => binary .nand
  | "bvnor" => binary .nor
  | "bvxnor" => binary .xnor
  | "bvadd" => binary .add
  | "bvsub" => binary .sub
  | "bvmul" => binary .mul
  | "bvudiv" => binary .udiv
  | "bvurem" => binary .urem
  | "bvsdiv" => binary .sdiv
  | "bvsrem" => binary .srem
  | "bvsmod" => binary .smod
  | "bvshl" => binary .shl
  | "bvlshr" => binary .lshr
  | "bvashr" => binary .ashr
  | "bvult" => test (.unsigned .lt)
  | "bvule" => test (.unsigned .le)
  | "bvugt" => test (.unsigned .gt)
  | "bvuge" => test (.unsigned .ge)
  | "bvslt" => test (.signed .lt)
  | "bvsle" => test (.signed .le)
  | "bvsgt" => test (.signed .gt)
  | "bvsge" => test (.signed .ge)
  | "bvuaddo" => test .uaddOverflow
  | "bvusubo" => test .usubOverflow
  | "bvumulo" => test .umulOverflow
  | "bvsaddo" => test .saddOverflow
  | "bvssubo" => test .ssubOverflow
  | "bvsmulo" => test .smulOverflow
  | "bvsdivo" => test .sdivOverflow

  | "set.member" => container .setMember
  | "set.singleton" => container .setSingleton
  | "set.insert" => container .setInsert
  | "set.union" => container .setUnion
  | "set.inter" => container .setInter
  | "set.minus" => container .setMinus
  | "set.card" => container .setCard
  | "set.is_empty" => container .setIsEmpty
  | "set.subset" => container .setSubset

  | "bag" => container .bag
  | "bag.count" => container .bagCount
  | "bag.member" => container .bagMember
  | "bag.setof" => container .bagSetOf
  | "bag.union_max" => container .bagUnionMax
  | "bag.inter_min" => container .bagInterMin
  | "bag.union_disjoint" => container .bagUnionDisjoint
  | "bag.difference_subtract" => container .bagSubtract
  | "bag.difference_remove" => container .bagRemove
  | "bag.card" => container .bagCard
  | "bag.subbag" => container .bagSubbag
  | _ => none

/-- A name whose meaning depends on the sort that an `as` gives it. -/
def qualified? : String → Option Srt → Option Builtin
  | "const", some sort => container (.const sort)
  | "set.empty", some (.set element) => container (.empty (.set element))
  | "bag.empty", some (.bag element) => container (.empty (.bag element))
  | "set.empty", none => container (.empty (.set .bool))
  | "bag.empty", none => container (.empty (.bag .bool))
  | _, _ => none

/-- `(_ name index …)`. -/
def indexed? : String → List Nat → Option Builtin
  | "extract", [high, low] => unary (.extract high low)
  | "zero_extend", [n] => unary (.zeroExtend n)
  | "sign_extend", [n] => unary (.signExtend n)
  | "repeat", [n] => unary (.replicate n)
  | "rotate_left", [n] => unary (.rotateLeft n)
  | "rotate_right", [n] => unary (.rotateRight n)
  | "int_to_bv", [width] | "int2bv", [width] => ofInt width
  | "divisible", [n] => number (.divisible n)
  | "pble", bound :: weights => number (.weighted .atMost bound weights)
  | "pbge", bound :: weights => number (.weighted .atLeast bound weights)
  | "pbeq", bound :: weights => number (.weighted .exactly bound weights)
  | "at-most", [bound] => number (.count .atMost bound)
  | "at-least", [bound] => number (.count .atLeast bound)
  | _, _ => none

end Verified.Builtin

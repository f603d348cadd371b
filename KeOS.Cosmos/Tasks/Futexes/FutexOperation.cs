namespace KeOS.Cosmos.Tasks;

/// <summary>The change and the test that <c>FUTEX_WAKE_OP</c> packs into one word (see <c>futex(2)</c>).</summary>
internal readonly record struct FutexOperation(uint Encoded)
{
    private const uint ShiftsOperand = 1U << 31;

    private enum Change { Set, Add, Or, AndNot, Xor }

    private enum Test { Equal, NotEqual, Less, LessOrEqual, Greater, GreaterOrEqual }

    public bool IsKnown => ChangeKind <= Change.Xor && TestKind <= Test.GreaterOrEqual;

    private Change ChangeKind => (Change)((Encoded >> 28) & 7);

    private Test TestKind => (Test)((Encoded >> 24) & 15);

    // Both are signed fields of 12 bits.
    private int Operand => (int)(Encoded << 8) >> 20;

    private int Comparand => (int)(Encoded << 20) >> 20;

    public uint Apply(uint old)
    {
        uint operand = (Encoded & ShiftsOperand) != 0 ? 1U << Operand : (uint)Operand;
        return ChangeKind switch
        {
            Change.Set => operand,
            Change.Add => old + operand,
            Change.Or => old | operand,
            Change.AndNot => old & ~operand,
            _ => old ^ operand,
        };
    }

    public bool Accepts(uint old) => TestKind switch
    {
        Test.Equal => (int)old == Comparand,
        Test.NotEqual => (int)old != Comparand,
        Test.Less => (int)old < Comparand,
        Test.LessOrEqual => (int)old <= Comparand,
        Test.Greater => (int)old > Comparand,
        _ => (int)old >= Comparand,
    };
}

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// One <c>catch</c> or <c>finally</c> of a method. Its block is compiled as a small routine, a funclet.
/// </summary>
internal unsafe struct Clause
{
    public int Index;
    public ClauseKind Kind;
    public uint TryStart;
    public uint TryEnd;
    public byte* Handler;
    public byte* Filter;
    public MethodTable* CaughtType;
}

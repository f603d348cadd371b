namespace KeOS.Cosmos.Core;

/// <summary>
/// The scope of a call into a user's code with interrupts masked. An exception, a null dereference or a sleep there
/// would stop the machine. Within this scope each is an exception that the caller can catch.
/// </summary>
internal readonly ref struct PanicTrap
{
    private readonly ThreadBase _thread = ThreadBase.Current;
    private readonly (int TrappedDepth, bool IsPanicking) _before;

    public PanicTrap()
    {
        _before = (_thread.TrappedDepth, _thread.IsPanicking);
        _thread.TrapsPanics = true;
    }

    public void Dispose() => (_thread.TrappedDepth, _thread.IsPanicking) = _before;
}

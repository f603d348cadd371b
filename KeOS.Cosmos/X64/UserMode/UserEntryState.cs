namespace KeOS.Cosmos.X64;

/// <summary>What UserMode.S keeps for a thread besides its general registers. It knows the layout.</summary>
internal unsafe struct UserEntryState
{
    public const int XmmSize = 256;

    public fixed byte Xmm[XmmSize];
    public int* InterruptionWord;
    public ulong* KernelStackSlot;
    public ulong ErrorCode;
    public ulong FaultAddress;
    public uint Mxcsr;

    /// <summary>Whether the rest of the thread's state is in this CPU. A context switch clears it.</summary>
    public bool IsLoaded;
}

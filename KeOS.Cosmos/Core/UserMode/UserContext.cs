namespace KeOS.Cosmos.Core;

/// <summary>
/// The CPU state of one user thread. Its kernel thread calls <see cref="Run"/> in a loop, and serves whatever ends
/// each run. The registers may hold anything: flags are sanitised, and a bad address becomes a fault in user mode.
/// </summary>
internal abstract class UserContext
{
    public UserRegisters Registers;

    /// <summary>The exception's vector: 0 divide, 1 debug, 3 breakpoint, 6 opcode, 13 protection, 14 page...</summary>
    public int TrapNumber { get; protected set; }

    public ulong ErrorCode { get; protected set; }

    public Va FaultAddress { get; protected set; }

    /// <summary>Decodes a page fault's error code (Intel SDM volume 3, section 4.7).</summary>
    public MemoryAccess FaultAccess =>
        (ErrorCode & 16) != 0 ? MemoryAccess.Execute : (ErrorCode & 2) != 0 ? MemoryAccess.Write : MemoryAccess.Read;

    /// <summary>The thread pointer. It must lie in user space.</summary>
    public abstract Va FsBase { get; set; }

    /// <summary>It must lie in user space.</summary>
    public abstract Va GsBase { get; set; }

    /// <summary>512 for the FXSAVE layout; more for XSAVE's, with x87, SSE and AVX.</summary>
    public abstract int VectorStateSize { get; }

    /// <summary>
    /// Enters ring 3 in the thread's active address space. Returns <see cref="UserExit.Interrupt"/> at once while the
    /// thread has an interruption pending, so a signal cannot be missed between checking for it and entering.
    /// </summary>
    public abstract UserExit Run();

    /// <summary>Only the context's own thread may call this, once it has run.</summary>
    public abstract void SaveVectorState(Span<byte> destination);

    /// <summary>
    /// Accepts any bytes: what the CPU would refuse is cleared. An empty span gives a new program's state.
    /// </summary>
    public abstract void LoadVectorState(ReadOnlySpan<byte> source);

    /// <summary>A copy for a new thread or process. Only the context's own thread may call this.</summary>
    public abstract UserContext Clone();
}

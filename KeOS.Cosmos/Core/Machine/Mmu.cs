namespace KeOS.Cosmos.Core;

/// <summary>Address translation, and the only routines that touch user memory.</summary>
internal abstract class Mmu
{
    /// <summary>Fills the upper half of a new top-level table with the kernel's entries.</summary>
    public abstract void ShareKernelHalf(Span<ulong> topLevelTable);

    /// <summary>Runs the current thread in an address space from now on; null means the kernel's alone.</summary>
    public abstract void Activate(TranslationRoot? root);

    /// <summary>Returns once no CPU's TLB holds the pages. Not under a spinlock.</summary>
    public abstract void Shootdown(TranslationRoot root, Va start, ulong pageCount);

    /// <summary>
    /// Returns once no CPU has the tables loaded, so they can be freed. No thread may still use them.
    /// </summary>
    public abstract void Retire(TranslationRoot root);

    /// <summary>
    /// For <see cref="UserMemory"/>, which checks the range. Returns the bytes copied before a fault.
    /// </summary>
    public abstract int CopyFromUser(Va source, Span<byte> destination);

    /// <summary>
    /// For <see cref="UserMemory"/>, which checks the range. Returns the bytes copied before a fault.
    /// </summary>
    public abstract int CopyToUser(Va destination, ReadOnlySpan<byte> source);

    /// <summary>For <see cref="UserMemory"/>, which checks the range. False after a fault.</summary>
    public abstract bool CompareExchangeUser(Va address, uint value, uint expected, out uint old);

    /// <summary>Copies a whole frame.</summary>
    public virtual void CopyFrame(Pa source, Pa destination) =>
        PhysicalMemory.Bytes(source, Va.PageSize).CopyTo(PhysicalMemory.Bytes(destination, Va.PageSize));

    /// <summary>Zeroes a whole frame.</summary>
    public virtual void ZeroFrame(Pa frame) => PhysicalMemory.Bytes(frame, Va.PageSize).Clear();
}

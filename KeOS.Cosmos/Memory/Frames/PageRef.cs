using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

/// <summary>A frame that someone else keeps alive. Checked builds catch its use after the frame was freed.</summary>
public readonly ref struct PageRef
{
    private PageRef(Pa address) => Address = address;

    /// <summary>Where the frame is.</summary>
    public Pa Address { get; }

    /// <summary>Whether exactly one <see cref="Page"/> owns the frame.</summary>
    public bool IsUnique => Info.Count.Load() == 1;

    /// <summary>The frame's contents.</summary>
    public Span<byte> Bytes => As<byte>();

    private ref FrameInfo Info => ref Frames.Table[(int)Address.FrameNumber];

    /// <summary>Borrows the frame that holds an address.</summary>
    public static PageRef FromAddress(Pa address) => new(new Pa(address.FrameNumber * Page.Size));

    /// <summary>Takes a count of the frame.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    public Page Share()
    {
        AssertAllocated();
        Info.Count.FetchAdd(1);
        return Page.FromRaw(Address);
    }

    /// <summary>The frame's contents as an array of plain values.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal Span<T> As<T>() where T : unmanaged
    {
        AssertAllocated();
        return PhysicalMemory.Frame<T>(Address);
    }

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    private void AssertAllocated()
    {
        if (Checks.Enabled && Info.Count.IntoInner() <= 0)
            KernelBugException.Throw("A page was used after its release.");
    }
}

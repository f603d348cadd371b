using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.Memory;

/// <summary>
/// One entry of an x86-64 page table (Intel SDM volume 3, section 4.5). Any entry but zero names a frame, even if it
/// is not present: that is how a page without permissions keeps its contents.
/// </summary>
/// <param name="Bits">The entry as the CPU reads it.</param>
public readonly record struct PageTableEntry(ulong Bits)
{
    private const ulong Present = 1 << 0;
    private const ulong Writable = 1 << 1;
    private const ulong User = 1 << 2;
    private const ulong WriteCombining = 1 << 3; // Picks the second memory type, which the kernel sets to this.
    private const ulong Accessed = 1 << 5;
    private const ulong Dirty = 1 << 6;
    private const ulong Borrowed = 1 << 9; // The CPU leaves this bit to software.
    private const ulong NoExecute = 1UL << 63;
    private const ulong FrameMask = 0x000F_FFFF_FFFF_F000;

    /// <summary>Whether the entry names no frame.</summary>
    public bool IsEmpty => Bits == 0;

    /// <summary>The frame that it names.</summary>
    public Pa Frame => new(Bits & FrameMask);

    /// <summary>The entry without its frame.</summary>
    public ulong Flags => Bits & ~FrameMask;

    /// <summary>What the CPU allows through it.</summary>
    public Permission Permission => !IsPresent
        ? Permission.None
        : Permission.Read | (IsWritable ? Permission.Write : 0) | ((Bits & NoExecute) == 0 ? Permission.Execute : 0);

    /// <summary>Whether the CPU would use it.</summary>
    public bool IsPresent => (Bits & Present) != 0;

    internal bool IsWritable => (Bits & Writable) != 0;

    internal bool IsReadOnly => (Bits & (Present | Writable)) == Present;

    internal bool WasAccessed => (Bits & Accessed) != 0;

    /// <summary>
    /// Whether the entry holds a count of its frame. Those for device memory and the zero frame do not.
    /// </summary>
    internal bool OwnsFrame => Bits != 0 && (Bits & Borrowed) == 0;

    /// <summary>Whether nobody else has the frame, so that a private mapping may store to it.</summary>
    internal bool IsSoleOwner => OwnsFrame && PageRef.FromAddress(Frame).IsUnique;

    internal PageTableEntry Hidden => new(Bits & ~Present);

    internal PageTableEntry Shown => new(Bits | Present);

    internal PageTableEntry ReadOnly => new(Bits & ~Writable);

    internal PageTableEntry Touched => new(Bits | Accessed);

    internal PageTableEntry Untouched => new(Bits & ~Accessed);

    internal PageTableEntry AsBorrowed => new(Bits | Borrowed);

    internal PageTableEntry AsWriteCombining => new(Bits | WriteCombining);

    /// <summary>The frame and the flags by name.</summary>
    public override string ToString() => IsEmpty
        ? "empty"
        : $"{Frame}{Name(Present, "present")}{Name(Writable, "writable")}{Name(User, "user")}" +
          $"{Name(Accessed, "accessed")}{Name(Dirty, "dirty")}{Name(Borrowed, "borrowed")}" +
          $"{Name(NoExecute, "no-execute")}{Name(WriteCombining, "write-combining")}";

    /// <summary>An entry above the leaves allows everything, so that the leaf alone decides.</summary>
    internal static PageTableEntry ForTable(Pa table) => new(table.Value | Present | Writable | User | Accessed);

    /// <summary>
    /// A leaf still without its frame. Setting accessed and dirty now spares the CPU a locked update.
    /// </summary>
    internal static PageTableEntry Leaf(Permission permission) =>
        new PageTableEntry(User | Accessed | Dirty).With(permission);

    internal PageTableEntry With(Pa frame) => new(Flags | frame.Value);

    /// <summary>The same entry for a frame of its own.</summary>
    internal PageTableEntry Owning(Page page) => new((Flags & ~Borrowed) | page.IntoRaw().Value);

    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal PageTableEntry With(Permission permission) => new(
        (Bits & ~(Present | Writable | NoExecute))
        | (permission != Permission.None ? Present : 0)
        | ((permission & Permission.Write) != 0 ? Writable : 0)
        | ((permission & Permission.Execute) == 0 ? NoExecute : 0));

    /// <summary>Drops the entry's count of its frame, if it holds one.</summary>
    [MethodImpl(MethodImplOptions.AggressiveInlining)]
    internal void Release(ref FrameBatch batch)
    {
        if (OwnsFrame)
            batch.Release(Frame);
    }

    private string Name(ulong bit, string name) => (Bits & bit) != 0 ? $" {name}" : "";
}

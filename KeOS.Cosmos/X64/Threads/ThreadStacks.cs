using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// Kernel stacks: 64 KiB slots whose lowest page is never mapped, as a guard. Some stacks of ended threads are kept as
/// spares, because unmapping one interrupts every CPU.
/// </summary>
internal static unsafe class ThreadStacks
{
    public const int SlotSize = 64 * 1024;
    public const int UsableSize = SlotSize - Va.PageSize;

    private const int SlotCount = 32 * 1024;
    private const int SparesKept = 8;
    private const int SparesBeforeTrimming = 64;

    private static Slots s_isTaken;
    private static SpinWord s_lock;
    private static StackHeader* s_spares;
    private static int s_spareCount;
    private static WorkItem s_trim = null!;

    /// <summary>No slot from this one on has ever been used.</summary>
    public static int SlotsTouched { get; private set; }

    public static void Start() => s_trim = new WorkItem(Trim);

    public static StackHeader* CreateFirst()
    {
        KernelSpace.TryBack(Bottom(0), UsableSize, FrameSource.Reserve);
        return Publish(ClaimSlot());
    }

    /// <summary>A stack with an empty header, or null when memory is short.</summary>
    public static StackHeader* TryCreate()
    {
        ThreadBase current = ThreadBase.Current;
        s_lock.Enter(current);
        StackHeader* spare = TakeSpare();
        int slot = spare is null ? ClaimSlot() : -1;
        s_lock.Exit(current);
        if (slot < 0)
            return spare;

        if (KernelSpace.TryBack(Bottom(slot), UsableSize, FrameSource.Ordinary))
            return Publish(slot);
        s_isTaken[slot] = SlotState.Free;
        return null;
    }

    /// <summary>Called with interrupts masked.</summary>
    public static void Release(StackHeader* header)
    {
        *header = default;
        s_lock.EnterMasked();
        header->NextSpare = s_spares;
        s_spares = header;
        bool isTooMany = ++s_spareCount > SparesBeforeTrimming;
        s_lock.ExitMasked();
        if (isTooMany)
            s_trim.Schedule();
    }

    /// <summary>
    /// The header of a slot that has a stack, else null. For the collector, while the world is stopped.
    /// </summary>
    public static StackHeader* HeaderIfMapped(int slot) => s_isTaken[slot] == SlotState.Mapped ? Header(slot) : null;

    public static bool IsInGuardPage(ulong address) =>
        address - KernelSpace.StacksBase < (ulong)SlotCount * SlotSize && address % SlotSize < Va.PageSize;

    public static bool IsMapped(ulong address) =>
        address - KernelSpace.StacksBase < (ulong)SlotCount * SlotSize && !IsInGuardPage(address)
        && s_isTaken[(int)((address - KernelSpace.StacksBase) / SlotSize)] == SlotState.Mapped;

    private static ulong Bottom(int slot) => KernelSpace.StacksBase + ((ulong)slot * SlotSize) + Va.PageSize;

    private static StackHeader* Header(int slot) => (StackHeader*)(Bottom(slot) + UsableSize - StackHeader.Size);

    private static int ClaimSlot()
    {
        int slot = 0;
        while (slot < SlotCount && s_isTaken[slot] != SlotState.Free)
            slot++;
        if (slot == SlotCount)
            return -1;
        s_isTaken[slot] = SlotState.Changing;
        SlotsTouched = Math.Max(SlotsTouched, slot + 1);
        return slot;
    }

    private static StackHeader* Publish(int slot)
    {
        *Header(slot) = default;
        Volatile.WriteBarrier();
        s_isTaken[slot] = SlotState.Mapped;
        return Header(slot);
    }

    private static StackHeader* TakeSpare()
    {
        StackHeader* spare = s_spares;
        if (spare is not null)
        {
            s_spares = spare->NextSpare;
            s_spareCount--;
        }

        return spare;
    }

    private static void Trim()
    {
        ThreadBase current = ThreadBase.Current;
        Span<int> slots = stackalloc int[SparesBeforeTrimming];
        while (s_spareCount > SparesKept)
        {
            int count = 0;
            s_lock.Enter(current);
            while (count < slots.Length && s_spareCount > SparesKept)
                slots[count++] = (int)(((ulong)TakeSpare() - KernelSpace.StacksBase) / SlotSize);
            s_lock.Exit(current);

            foreach (int slot in slots[..count])
            {
                s_isTaken[slot] = SlotState.Changing;
                KernelSpace.Hide(Bottom(slot), UsableSize);
            }

            Tlb.FlushKernelEverywhere();
            foreach (int slot in slots[..count])
            {
                KernelSpace.FreeHidden(Bottom(slot), UsableSize);
                s_isTaken[slot] = SlotState.Free;
            }
        }
    }

    private enum SlotState : byte
    {
        Free,
        Changing,
        Mapped,
    }

    [InlineArray(SlotCount)]
    private struct Slots
    {
        private SlotState _state;
    }
}

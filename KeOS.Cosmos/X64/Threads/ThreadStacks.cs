using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>
/// Kernel stacks. Each lies at the top of a slot of addresses, whose unmapped rest is its guard. Some stacks of ended
/// threads are kept as spares, because unmapping one interrupts every CPU.
/// </summary>
internal static unsafe class ThreadStacks
{
    public const int SlotSize = 128 * 1024 * 1024;

    private const int SlotCount = (int)(KernelSpace.StacksSize / SlotSize);
    private const int FirstStackSize = 1024 * 1024;
    private const int SparePagesKept = 256;
    private const int SparePagesBeforeTrimming = 1024;
    private const int TrimBatch = 64;

    private static Slots s_isTaken;
    private static SpinWord s_lock;
    private static StackHeader* s_spares;
    private static int s_sparePages;
    private static WorkItem s_trim = null!;

    /// <summary>No slot from this one on has ever been used.</summary>
    public static int SlotsTouched { get; private set; }

    /// <summary>Needs the frame allocator, with which the first stack can grow to its full size.</summary>
    public static void Start()
    {
        s_trim = new WorkItem(Trim);
        StackHeader* first = Header(0);
        var shape = StackShape.For(FirstStackSize, hasReserve: true);
        ulong bottom = Top(0) - shape.Bytes;
        if (!KernelSpace.TryBackHidden(bottom, first->Bottom - bottom, FrameSource.Reserve))
            return;
        KernelSpace.Reveal(bottom + shape.HiddenBytes, first->Bottom - bottom - shape.HiddenBytes);
        first->Shape = shape;
    }

    public static StackHeader* CreateFirst() => TryBack(ClaimSlot(), StackShape.Smallest, FrameSource.Reserve);

    /// <summary>A stack with an empty header, or null when memory is short.</summary>
    public static StackHeader* TryCreate(StackShape shape)
    {
        ThreadBase current = ThreadBase.Current;
        s_lock.Enter(current);
        StackHeader* spare = TakeSpare(shape);
        int slot = spare is null ? ClaimSlot() : -1;
        s_lock.Exit(current);
        return slot < 0 ? spare : TryBack(slot, shape, FrameSource.Ordinary);
    }

    /// <summary>Called with interrupts masked.</summary>
    public static void Release(StackHeader* header)
    {
        *header = new StackHeader { Shape = header->Shape };
        s_lock.EnterMasked();
        header->NextSpare = s_spares;
        s_spares = header;
        bool isTooMany = (s_sparePages += header->Shape.Pages) > SparePagesBeforeTrimming;
        s_lock.ExitMasked();
        if (isTooMany)
            s_trim.Schedule();
    }

    /// <summary>
    /// The header of a slot that has a stack, else null. For the collector, while the world is stopped.
    /// </summary>
    public static StackHeader* HeaderIfMapped(int slot) => s_isTaken[slot] == SlotState.Mapped ? Header(slot) : null;

    /// <summary>The header of the stack in whose slot an address lies, or null.</summary>
    public static StackHeader* HeaderAbove(ulong address) =>
        address - KernelSpace.StacksBase < KernelSpace.StacksSize ? HeaderIfMapped(SlotOf(address)) : null;

    public static bool IsMapped(ulong address)
    {
        StackHeader* header = HeaderAbove(address);
        return header is not null && address >= header->Bottom + header->Shape.HiddenBytes;
    }

    private static int SlotOf(ulong address) => (int)((address - KernelSpace.StacksBase) / SlotSize);

    private static ulong Top(int slot) => KernelSpace.StacksBase + ((ulong)(slot + 1) * SlotSize);

    private static StackHeader* Header(int slot) => (StackHeader*)Top(slot) - 1;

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

    private static StackHeader* TryBack(int slot, StackShape shape, FrameSource source)
    {
        ulong bottom = Top(slot) - shape.Bytes;
        if (!KernelSpace.TryBackHidden(bottom, shape.Bytes, source))
        {
            s_isTaken[slot] = SlotState.Free;
            return null;
        }

        KernelSpace.Reveal(bottom + shape.HiddenBytes, shape.Bytes - shape.HiddenBytes);
        *Header(slot) = new StackHeader { Shape = shape };
        Volatile.WriteBarrier();
        s_isTaken[slot] = SlotState.Mapped;
        return Header(slot);
    }

    private static StackHeader* TakeSpare(StackShape shape)
    {
        ref StackHeader* link = ref s_spares;
        while (link is not null && (link->Shape.Pages != shape.Pages || link->Shape.HiddenPages != shape.HiddenPages))
            link = ref link->NextSpare;
        StackHeader* spare = link;
        if (spare is not null)
        {
            link = spare->NextSpare;
            s_sparePages -= shape.Pages;
        }

        return spare;
    }

    /// <summary>Frees all but a few of the spares.</summary>
    public static void Trim()
    {
        ThreadBase current = ThreadBase.Current;
        Span<(int Slot, ulong Bytes)> batch = stackalloc (int, ulong)[TrimBatch];
        while (s_sparePages > SparePagesKept)
        {
            int count = 0;
            s_lock.Enter(current);
            while (count < batch.Length && s_sparePages > SparePagesKept)
            {
                StackHeader* spare = TakeSpare(s_spares->Shape);
                batch[count++] = (SlotOf((ulong)spare), spare->Shape.Bytes);
            }

            s_lock.Exit(current);
            foreach ((int slot, ulong bytes) in batch[..count])
            {
                s_isTaken[slot] = SlotState.Changing;
                KernelSpace.Hide(Top(slot) - bytes, bytes);
            }

            Tlb.FlushKernelEverywhere();
            foreach ((int slot, ulong bytes) in batch[..count])
            {
                KernelSpace.FreeHidden(Top(slot) - bytes, bytes);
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

namespace KeOS.Cosmos.X64;

/// <summary>
/// Turns a stack overflow into an exception in the user's own code.
/// <list type="bullet">
/// <item>Below a stack lies a reserve: pages that have frames but are not mapped. A fault there maps one more.</item>
/// <item>The kernel and the class library may be halfway through a change, so they run on in the reserve. The
/// exception waits until the thread is back in the user's code, with no spinlock held.</item>
/// <item>To learn of that moment, the address at which the user's code goes on is marked: a bit is set that makes it
/// fault. The unwinder ignores the bit, so a mark never needs to be taken back.</item>
/// <item>Once the exception has been caught, the reserve is hidden again. Running through all of it is a panic.</item>
/// </list>
/// </summary>
internal static unsafe class StackOverflow
{
    private const ulong MarkBit = 1 << 30;
    private const ulong RoomToHide = 16 * 1024;
    private const int FramesSearched = 200;

    /// <summary>What Traps.S keeps below a <see cref="TrapFrame"/>.</summary>
    private const int SavedVectorBytes = 256;

    public static bool IsMarked(ulong address) => address >= (KernelImage.Base | MarkBit);

    public static ulong Unmark(ulong address) => IsMarked(address) ? address & ~MarkBit : address;

    /// <summary>Where to go on after a catch block: by way of <see cref="Arrive"/>, if the reserve is open.</summary>
    public static ulong AfterCatch(ulong continuation) =>
        StackHeader.Current->Shape.HasThrown ? continuation | MarkBit : continuation;

    /// <summary>Mends a fault in a reserve. It may run on the emergency stack, where there is no thread.</summary>
    public static bool TryUseReserve(TrapFrame* trap, ulong address)
    {
        StackHeader* header = ThreadStacks.HeaderAbove(address);
        if (header is null || address < header->Bottom)
            return false;

        // The address is that of a later fault, already mended, if the handler of this one overflowed the stack.
        if (ThreadStacks.IsMapped(address))
            return trap->Vector == Vectors.PageFault;

        KeepHidden(header, (byte)((address - header->Bottom) / Va.PageSize));
        bool isByInterrupt = trap->Vector == Vectors.DoubleFault && trap->Rflags.Contains(Rflags.IF)
            && LocalApic.TryRepeatLostInterrupt(isHeld: header->Thread!.InterruptDepth > 0);
        MarkUsersCode(trap, isByInterrupt, isUrgent: header->Shape.HiddenPages < StackShape.ReservePages / 2);
        return true;
    }

    /// <summary>The thread has reached a marked address. Tells whether the exception is due.</summary>
    public static bool Arrive(TrapFrame* trap)
    {
        trap->Rip = Unmark(trap->Rip);
        StackHeader* header = StackHeader.Current;
        if (header->Thread!.MaskDepth > 0 || header->Shape.HiddenPages == StackShape.ReservePages)
            return false;
        if (!header->Shape.HasThrown)
        {
            KeepHidden(header, 0);
            return header->Shape.HasThrown = true;
        }

        const ulong ReserveBytes = StackShape.ReservePages * Va.PageSize;
        if (trap->Rsp > header->Bottom + ReserveBytes + RoomToHide)
        {
            KernelSpace.Hide(header->Bottom, ReserveBytes);
            header->Shape = new StackShape(header->Shape.Pages, StackShape.ReservePages);
            Instructions.EnableInterrupts();
            Tlb.FlushKernelEverywhere();
        }

        return false;
    }

    private static void KeepHidden(StackHeader* header, byte pages)
    {
        ulong hiddenBefore = header->Shape.HiddenBytes;
        header->Shape.HiddenPages = pages;
        KernelSpace.Reveal(header->Bottom + header->Shape.HiddenBytes, hiddenBefore - header->Shape.HiddenBytes);
    }

    /// <summary>
    /// An exception is best thrown at a call. Code that was interrupted is left to fault by itself, unless it recurses
    /// so slowly that the interrupts, which go deeper, are using up the reserve.
    /// </summary>
    private static void MarkUsersCode(TrapFrame* trap, bool isByInterrupt, bool isUrgent)
    {
        Frame frame = trap->ToFrame();
        ulong* goesOnAt = &trap->Rip;
        for (int count = 0; CodeOwners.Of(frame.Site) != CodeOwner.User; count++)
        {
            ulong inner = frame.StackPointer;
            if (count == FramesSearched || !Unwinder.TryStep(ref frame))
                return;
            isByInterrupt = frame.WasInterrupted;
            goesOnAt = isByInterrupt ? &((TrapFrame*)(inner + SavedVectorBytes))->Rip : (ulong*)frame.StackPointer - 1;
        }

        if (*goesOnAt == frame.InstructionPointer && (isUrgent || !isByInterrupt))
            *goesOnAt |= MarkBit;
    }
}

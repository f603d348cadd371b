using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Visits the frames that an exception passes through. A catch or finally block runs on top of the frames that the
/// earlier exception has already left, so from such a block the walk leaps to the block's own method.
/// </summary>
internal unsafe struct FrameWalk(Frame start)
{
    public Frame Frame = start;

    private FrameDescription _description;

    /// <summary>How many frames have been visited.</summary>
    public int Depth { get; private set; }

    /// <summary>The block of this frame's method from which the walk has just leapt, or null.</summary>
    public RunningHandler* Running { get; private set; }

    public readonly ClauseReader Clauses => new(_description, Frame.Site, Running is null ? -1 : Running->Clause);

    /// <summary>Goes to the next frame outwards. The starting frame itself, the dispatcher's, is not visited.</summary>
    public bool TryNext()
    {
        bool hasCaller = Depth++ == 0 ? Unwinder.TryStep(ref Frame) : Unwinder.TryStep(ref Frame, _description);
        if (!hasCaller)
            return false;

        // A filter has no record: what escapes it goes back to the dispatcher that called it.
        Running = Frame.InstructionPointer == KernelImage.Layout->FuncletReturned
            ? *(RunningHandler**)Frame.StackPointer
            : null;
        if (Running is not null)
            Frame = Running->Frame;
        return FrameDescription.TryFind(Frame.Site, out _description);
    }
}

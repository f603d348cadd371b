using System.Runtime;
using System.Runtime.CompilerServices;
using System.Text;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Fills <see cref="Exception.StackTrace"/> with the whole stack of the first throw, by method, file and line.
/// </summary>
internal static class ExceptionTrace
{
    private const int MaxFrames = 24;
    private const int PagesForATrace = 128;

    private static bool HasRoomDespiteShortage =>
        ThreadBase.Current.OnShortage == ShortagePolicy.TakeAll && Frames.FreeCount >= PagesForATrace;

    public static void Record(Exception exception, FrameWalk walk)
    {
        if (Text(exception) is not null || (exception is OutOfMemoryException && !HasRoomDespiteShortage))
            return;

        var lines = new List<string>();
        Span<byte> buffer = stackalloc byte[Symbols.LineCapacity];
        while (lines.Count < MaxFrames && walk.TryNext())
        {
            // For a null dereference, what comes before the instruction that faulted is only the trap's handler.
            if (walk.Frame.WasInterrupted
                && exception is NullReferenceException or ArithmeticException or StackOverflowException)
                lines.Clear();
            lines.Add(Encoding.UTF8.GetString(Multiboot.Symbols.DescribeFrame(walk.Frame.Site, buffer)));
        }

        Text(exception) = string.Join('\n', lines);
    }

    /// <summary>
    /// For <c>new StackTrace()</c>: the frames above a stack address. The count is negative if they do not fit.
    /// </summary>
    [RuntimeExport("RhpGetCurrentThreadStackTrace")]
    private static unsafe int ListFrames(ulong* addresses, uint capacity, ulong above)
    {
        Frame here = default;
        Instructions.CaptureFrame(&here);
        int count = 0;
        for (var walk = new FrameWalk(here); walk.TryNext();)
        {
            if (walk.Frame.StackPointer >= above && count++ < capacity)
                addresses[count - 1] = walk.Frame.InstructionPointer;
        }

        return count <= capacity ? count : -count;
    }

    [UnsafeAccessor(UnsafeAccessorKind.Field, Name = "_stackTraceString")]
    private static extern ref string? Text(Exception exception);
}

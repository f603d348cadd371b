using System.Diagnostics.CodeAnalysis;
using System.Runtime;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// <c>throw</c>, in the two passes of ECMA-335, section I.12.4.2: the first runs filters and finds the catch, and the
/// second runs the finally blocks on the way there.
/// </summary>
internal static unsafe class Dispatcher
{
    [RuntimeExport("RhpThrowEx")]
    [SuppressMessage("Usage", "CA2201", Justification = "This is the runtime, for which the type is reserved.")]
    private static void Throw(Exception? exception)
    {
        Frame here = default;
        Instructions.CaptureFrame(&here);
        Dispatch(exception ?? new NullReferenceException(), &here);
    }

    [RuntimeExport("RhpRethrow")]
    private static void Rethrow()
    {
        Frame here = default;
        Instructions.CaptureFrame(&here);
        for (var walk = new FrameWalk(here); walk.TryNext();)
        {
            if (walk.Running is not null && walk.Running->Caught is { } caught)
                Dispatch(caught, &here);
        }

        Panic.Now("A rethrow ran outside any catch block.");
    }

    [DoesNotReturn]
    private static void Dispatch(Exception exception, Frame* thrower)
    {
        ThreadBase thread = ThreadBase.Current;
        if (thread is { MaskDepth: > 0, IsPanicking: false })
            Panic.Now($"Under a spinlock or in an interrupt handler: {exception.GetType()}: {exception.Message}");

        ExceptionTrace.Record(exception, new FrameWalk(*thrower));
        if (!TryFindCatch(exception, new FrameWalk(*thrower), out int depth, out Clause catcher))
        {
            thread.TrapsPanics = false;
            Panic.Now($"Nothing caught {exception.GetType()}: {exception.Message}");
        }

        var walk = new FrameWalk(*thrower);
        while (walk.TryNext() && walk.Depth < depth)
            RunFinallyBlocks(exception, ref walk, beforeClause: int.MaxValue);
        RunFinallyBlocks(exception, ref walk, beforeClause: catcher.Index);

        // A trapped panic is over once the finally blocks have released its spinlocks.
        thread.IsPanicking &= thread.MaskDepth > 0;
        var running = new RunningHandler { Frame = walk.Frame, Clause = catcher.Index, Caught = exception };
        ulong continuation = Instructions.CallFunclet(exception, catcher.Handler, &running.Frame, &running);
        Instructions.ResumeFrame(&running.Frame, StackOverflow.AfterCatch(continuation));
    }

    private static bool TryFindCatch(Exception exception, FrameWalk walk, out int depth, out Clause catcher)
    {
        while (walk.TryNext())
        {
            for (ClauseReader clauses = walk.Clauses; clauses.TryNext(out catcher);)
            {
                depth = walk.Depth;
                if (Catches(catcher, exception, walk.Frame))
                    return true;
            }
        }

        (depth, catcher) = (0, default);
        return false;
    }

    private static bool Catches(in Clause clause, Exception exception, Frame frame)
    {
        if (clause.Kind == ClauseKind.FilteredCatch)
            return RunFilter(clause.Filter, exception, frame);

        MethodTable* type = RawObject.Of(exception)->Type;
        while (type is not null && type != clause.CaughtType)
            type = type->BaseType;
        return type is not null;
    }

    private static bool RunFilter(byte* filter, Exception exception, Frame frame)
    {
        try
        {
            return (uint)Instructions.CallFunclet(exception, filter, &frame, null) != 0;
        }
        catch (Exception)
        {
            return false; // A filter that throws has said no.
        }
    }

    private static void RunFinallyBlocks(Exception exception, ref FrameWalk walk, int beforeClause)
    {
        for (ClauseReader clauses = walk.Clauses; clauses.TryNext(out Clause clause) && clause.Index < beforeClause;)
        {
            if (clause.Kind != ClauseKind.Finally)
                continue;
            var running = new RunningHandler { Frame = walk.Frame, Clause = clause.Index };
            Instructions.CallFunclet(exception, clause.Handler, &running.Frame, &running);
            walk.Frame = running.Frame;
        }
    }
}

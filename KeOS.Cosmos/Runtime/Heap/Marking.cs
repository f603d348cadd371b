namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The order of marking. Nearly all of it is done while the kernel runs. The stacks and the handles of dead objects
/// need the world stopped, and take as many short pauses as their number calls for.
/// <para>
/// The class library reads a weak handle with no barrier, so a white object can come back to life between two pauses.
/// Each pause therefore proves anew that the white objects are garbage, before it touches any of their handles.
/// </para>
/// </summary>
internal static unsafe class Marking
{
    private const int PauseWords = 2 * Collector.StepWords;

    private static MarkingStage s_stage;
    private static HandleWalk s_handles;
    private static bool s_mayBeHeld;

    /// <summary>For tests: a collection that begins while this is set does not start on that stage.</summary>
    public static MarkingStage? HeldBefore { get; set; }

    /// <summary>For tests: the last stage before which this collection was held, with nothing left grey.</summary>
    public static MarkingStage? Reached { get; private set; }

    private static bool IsHeld => s_mayBeHeld && s_stage == HeldBefore;

    public static void Begin()
    {
        (s_mayBeHeld, Reached) = (HeldBefore is not null, null);
        Enter(MarkingStage.StrongHandles);
        DependentHandles.Begin();
    }

    /// <summary>A step's work while the kernel runs. Says whether the rest needs the world stopped.</summary>
    public static bool TryCatchUp()
    {
        int budget = Collector.StepWords;
        if (s_stage == MarkingStage.StrongHandles)
        {
            if (!s_handles.TryFinish(&Handles.ShadeIfStrong, ref budget))
                return false;
            Enter(MarkingStage.Stacks);
        }

        if (!TrySettle(ref budget))
            return false;
        if (!IsHeld)
            return true;
        Reached = s_stage;
        return false;
    }

    /// <summary>A pause's work, while the world is stopped. Says whether marking is over.</summary>
    public static bool TryEnd()
    {
        int budget = PauseWords;
        Stacks.ScanRunning();
        while (!IsHeld && TrySettle(ref budget))
        {
            if (s_stage == MarkingStage.Done)
            {
                Stacks.End();
                return true;
            }

            if (!TryFinishStage(ref budget))
                break;
            Enter(s_stage + 1);
        }

        return false;
    }

    private static void Enter(MarkingStage stage) => (s_stage, s_handles) = (stage, Handles.Walk());

    private static bool TryFinishStage(ref int budget) => s_stage switch
    {
        MarkingStage.Stacks => Stacks.TryScanAll(ref budget),
        MarkingStage.WeakHandles => s_handles.TryFinish(&Handles.ClearIfWeakAndDead, ref budget),
        MarkingStage.Condemning => s_handles.TryFinish(&Finalization.CondemnIfDead, ref budget),
        MarkingStage.Reviving => s_handles.TryFinish(&Finalization.QueueIfCondemned, ref budget),
        _ => s_handles.TryFinish(&Handles.ClearIfDead, ref budget),
    };

    /// <summary>Marks all that the grey objects lead to, through fields and through dependent handles.</summary>
    private static bool TrySettle(ref int budget)
    {
        while (Marker.TryDrain(ref budget))
        {
            if (DependentHandles.AreSettled)
                return true;
            DependentHandles.Continue(ref budget);
        }

        return false;
    }
}

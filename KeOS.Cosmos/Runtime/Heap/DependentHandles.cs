namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Marks the second object of each dependent handle whose target is marked. That can mark other handles' targets, so
/// the handles are walked again until a whole walk goes by in which nothing new is marked.
/// </summary>
internal static unsafe class DependentHandles
{
    private static HandleWalk s_walk;
    private static bool s_isWalking;
    private static bool s_isAnyWhite;
    private static long s_greyBlocksAtStart;

    /// <summary>
    /// Asked when nothing is grey. All marking starts from a grey block, so their count tells of any.
    /// </summary>
    public static bool AreSettled => !s_isWalking && (!s_isAnyWhite || s_greyBlocksAtStart == GreyObjects.BlocksTaken);

    public static void Begin() => (s_isWalking, s_isAnyWhite, s_greyBlocksAtStart) = (false, true, -1);

    public static void Continue(ref int budget)
    {
        if (!s_isWalking)
            (s_walk, s_isAnyWhite, s_greyBlocksAtStart) = (Handles.Walk(), false, GreyObjects.BlocksTaken);
        s_isWalking = !s_walk.TryFinish(&ShadeIfHeld, ref budget);
    }

    // Another CPU may be freeing or reusing the handle, so its second word is not trusted to be an object.
    private static void ShadeIfHeld(Handle* handle)
    {
        RawObject* target = handle->Target;
        if (handle->Kind != HandleKind.Dependent || target is null)
            return;
        if (Marker.IsAlive(target))
            GreyObjects.Shade((nuint)handle->Other);
        else
            s_isAnyWhite = true;
    }
}

namespace KeOS.Cosmos.X64;

/// <summary>Handles a page fault in the routines of Copy.S that touch user memory.</summary>
internal static unsafe class UserAccess
{
    private const ulong CausedByWrite = 2;

    /// <summary>
    /// False when the fault is not one of theirs. Otherwise it is resolved, or the routine is made to fail.
    /// </summary>
    public static bool TryRecover(TrapFrame* frame, Va address)
    {
        KernelImage* image = KernelImage.Layout;
        if (frame->Rip < image->UserAccessStart || frame->Rip >= image->UserAccessEnd || !address.IsUserRange(1))
            return false;

        if (!TryResolve(address, (frame->ErrorCode & CausedByWrite) != 0 ? MemoryAccess.Write : MemoryAccess.Read))
        {
            // A copy by words goes on by bytes, to find exactly how far it can get.
            frame->Rip = frame->Rip < image->UserCopyByBytes ? image->UserCopyByBytes
                : frame->Rip < image->UserExchange ? image->UserCopyDone
                : image->UserExchangeFailed;
        }

        return true;
    }

    private static bool TryResolve(Va address, MemoryAccess access)
    {
        ThreadBase thread = ThreadBase.Current;
        if (thread.MaskDepth > 0
            || thread.ResidentOnlyDepth > 0
            || thread.AddressSpace?.FaultHandler is not { } handler)
            return false;

        Instructions.EnableInterrupts();
        return handler.HandleFault(address, access).IsOk;
    }
}

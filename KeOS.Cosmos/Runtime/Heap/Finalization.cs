using System.Runtime;
using System.Runtime.CompilerServices;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// Runs finalizers, on a thread of their own. The kernel has none; the class library relies on them to recycle thread
/// ids, lock entries and the handles of files that a kernel author forgot to close.
/// </summary>
internal static unsafe class Finalization
{
    private const nuint WeakHandleTags = 3;

    private static RuntimeLock s_lock;
    private static Handle* s_ready;
    private static WaitQueue? s_changed;
    private static volatile bool s_isRunning;
    private static bool s_hasNewWork;

    public static void Start()
    {
        s_changed = new WaitQueue();
        _ = KernelThread.Start("finalizer", () => ProcessFinalizers()).Value;
    }

    public static void Register(RawObject* target) => Handles.Create(target, HandleKind.Finalizable);

    /// <summary>Wakes the finalizer's thread if a step of the collector has given it work.</summary>
    public static void WakeIfNeeded()
    {
        if (Interlocked.Exchange(ref s_hasNewWork, false))
            s_changed?.WakeAll();
    }

    /// <summary>While the world is stopped.</summary>
    public static void CondemnIfDead(Handle* handle)
    {
        RawObject* target = handle->Target;
        if (handle->Kind != HandleKind.Finalizable || Marker.IsAlive(target) || target->Type->HasEagerFinalizer)
            return;
        if (TakeSuppression(target))
            Handles.Free(handle);
        else
            handle->Kind = HandleKind.Condemned;
    }

    /// <summary>While the world is stopped.</summary>
    public static void QueueIfCondemned(Handle* handle)
    {
        if (handle->Kind != HandleKind.Condemned)
            return;
        *handle = new Handle { Target = handle->Target, Other = s_ready, Kind = HandleKind.Strong };
        GreyObjects.Shade((nuint)handle->Target);
        s_ready = handle;
        s_hasNewWork = true;
    }

    /// <summary>While the world is stopped, for a dead weak reference. Its only field is a handle to free.</summary>
    public static void FinalizeEagerly(Handle* watcher)
    {
        nuint* field = (nuint*)watcher->Target + 1;
        if ((*field & ~WeakHandleTags) != 0)
            Handles.Free((Handle*)(*field & ~WeakHandleTags));
        *field &= WeakHandleTags;
        Handles.Free(watcher);
    }

    private static bool TakeSuppression(RawObject* target) =>
        (Interlocked.And(ref RawObject.Stamp(target), ~RawObject.FinalizerSuppressed) & RawObject.FinalizerSuppressed)
        != 0;

    [RuntimeExport("RhSuppressFinalize")]
    private static void Suppress(RawObject* target)
    {
        if (target->Type->HasFinalizer)
            Interlocked.Or(ref RawObject.Stamp(target), RawObject.FinalizerSuppressed);
    }

    [RuntimeExport("RhReRegisterForFinalize")]
    private static bool RegisterAgain(RawObject* target)
    {
        if (target->Type->HasFinalizer && !TakeSuppression(target))
            Register(target);
        return true;
    }

    [RuntimeExport("RhpWaitForFinalizerRequest")]
    private static uint AwaitWork()
    {
        for (int ticket = s_changed!.Ticket; s_ready is null; ticket = s_changed.Ticket)
            s_changed.Wait(ticket);
        s_isRunning = true;
        return 1;
    }

    [RuntimeExport("RhpGetNextFinalizableObject")]
    private static RawObject* TakeNext()
    {
        while (s_ready is not null)
        {
            s_lock.Enter();
            Handle* handle = s_ready;
            RawObject* target = handle->Target;
            s_ready = (Handle*)handle->Other;
            s_lock.Exit();
            Handles.Free(handle);
            if (!TakeSuppression(target))
                return target;
        }

        return null;
    }

    [RuntimeExport("RhpSignalFinalizationComplete")]
    private static void Finished(uint count, int collectionsSeen)
    {
        s_isRunning = false;
        s_changed!.WakeAll();
    }

    [RuntimeExport("RhWaitForPendingFinalizers")]
    private static void AwaitFinalizers(int allowsReentry)
    {
        for (int ticket = s_changed!.Ticket; s_ready is not null || s_isRunning; ticket = s_changed.Ticket)
            s_changed.Wait(ticket);
    }

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "ProcessFinalizers")]
    private static extern void ProcessFinalizers();
}

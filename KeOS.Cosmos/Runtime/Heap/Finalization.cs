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

    public static void Start()
    {
        s_changed = new WaitQueue();
        _ = KernelThread.Start("finalizer", () => ProcessFinalizers()).Value;
    }

    public static void Register(RawObject* target) => Handles.Create(target, HandleKind.Finalizable);

    public static void Wake() => s_changed?.WakeAll();

    /// <summary>During a collection, for a handle whose target is dead. Says whether a finalizer must run.</summary>
    public static bool QueueIfDead(Handle* handle)
    {
        if (handle->Kind != HandleKind.Finalizable)
            return false;

        RawObject* dead = handle->Target;
        if (dead->Type->HasEagerFinalizer)
        {
            FreeWeakHandle(dead);
        }
        else if (!TakeSuppression(dead))
        {
            *handle = new Handle { Target = dead, Other = s_ready, Kind = HandleKind.Strong };
            s_ready = handle;
            return true;
        }

        Handles.Free(handle);
        return false;
    }

    // A weak reference's only field is its handle.
    private static void FreeWeakHandle(RawObject* weakReference)
    {
        nuint* field = (nuint*)weakReference + 1;
        if ((*field & ~WeakHandleTags) != 0)
            Handles.Free((Handle*)(*field & ~WeakHandleTags));
        *field &= WeakHandleTags;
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
        Wake();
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

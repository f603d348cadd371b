using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The roots besides stacks: static fields hang off one strong handle. Handles live in chunks, which are plain arrays
/// on the heap, so they work before any static field that holds a reference does.
/// </summary>
internal static unsafe class Handles
{
    private const int PerChunk = 160;

    private static RuntimeLock s_lock;
    private static Chunk* s_chunks;
    private static Handle* s_free;

    [RuntimeExport("RhpHandleAlloc")]
    public static Handle* Create(RawObject* target, HandleKind kind) =>
        Create(new Handle { Target = target, Kind = kind });

    [RuntimeExport("RhHandleFree")]
    public static void Free(Handle* handle)
    {
        s_lock.Enter();
        *handle = new Handle { Other = s_free, Kind = HandleKind.Free };
        s_free = handle;
        s_lock.Exit();
    }

    /// <summary>The handles' part of a collection. Says whether finalizers are now waiting to run.</summary>
    public static bool Trace()
    {
        for (Chunk* chunk = s_chunks; chunk is not null; chunk = chunk->Next)
            Marker.MarkAmbiguous((nuint)chunk);
        ForEach(&MarkIfStrong);
        MarkDependents();
        ForEach(&ClearIfWeak);

        // All the dead are found before any is revived for its finalizer.
        bool hasFinalizers = ForEach(&Finalization.QueueIfDead);
        if (hasFinalizers)
        {
            ForEach(&MarkIfStrong);
            MarkDependents();
        }

        ForEach(&ClearIfDead);
        return hasFinalizers;
    }

    [RuntimeExport("RhpHandleAllocDependent")]
    private static Handle* CreateDependent(RawObject* target, RawObject* dependent) =>
        Create(new Handle { Target = target, Other = dependent, Kind = HandleKind.Dependent });

    [RuntimeExport("RhHandleSet")]
    private static void SetTarget(Handle* handle, RawObject* target) => handle->Target = target;

    [RuntimeExport("RhHandleGetDependent")]
    private static RawObject* GetBoth(Handle* handle, void** dependent)
    {
        RawObject* target = handle->Target;
        *dependent = target is null ? null : handle->Other;
        return target;
    }

    [RuntimeExport("RhHandleSetDependentSecondary")]
    private static void SetDependent(Handle* handle, RawObject* dependent) => handle->Other = dependent;

    private static Handle* Create(Handle content)
    {
        while (true)
        {
            s_lock.Enter();
            Handle* handle = s_free;
            if (handle is not null)
            {
                s_free = (Handle*)handle->Other;
                *handle = content;
            }

            s_lock.Exit();
            if (handle is not null)
                return handle;
            AddChunk();
        }
    }

    private static void AddChunk()
    {
        fixed (byte* storage = new byte[sizeof(Chunk) + (PerChunk * sizeof(Handle))])
        {
            var chunk = (Chunk*)storage;
            var handles = (Handle*)(chunk + 1);
            s_lock.Enter();
            for (int index = 0; index < PerChunk; index++)
            {
                handles[index] = new Handle { Other = s_free, Kind = HandleKind.Free };
                s_free = handles + index;
            }

            chunk->Next = s_chunks;
            s_chunks = chunk;
            s_lock.Exit();
        }
    }

    /// <summary>Says whether any visit returned true.</summary>
    private static bool ForEach(delegate*<Handle*, bool> visit)
    {
        bool any = false;
        for (Chunk* chunk = s_chunks; chunk is not null; chunk = chunk->Next)
        {
            for (Handle* handle = (Handle*)(chunk + 1), end = handle + PerChunk; handle < end; handle++)
                any |= handle->Target is not null && !Marker.IsAlive(Subject(handle)) && visit(handle);
        }

        return any;
    }

    // Handles matter only while something in them is unmarked: the target, or else a live target's dependent.
    private static RawObject* Subject(Handle* handle) =>
        handle->Kind == HandleKind.Dependent && Marker.IsAlive(handle->Target)
            ? (RawObject*)handle->Other
            : handle->Target;

    private static void MarkDependents()
    {
        do
            Marker.Finish();
        while (ForEach(&MarkIfDependent));
    }

    private static bool MarkIfStrong(Handle* handle)
    {
        if (handle->Kind is HandleKind.Strong or HandleKind.Pinned)
            Marker.Mark(handle->Target);
        return false;
    }

    private static bool MarkIfDependent(Handle* handle)
    {
        bool isHeld = handle->Kind == HandleKind.Dependent && Marker.IsAlive(handle->Target);
        if (isHeld)
            Marker.Mark((RawObject*)handle->Other);
        return isHeld;
    }

    private static bool ClearIfWeak(Handle* handle) => handle->Kind == HandleKind.Weak && ClearIfDead(handle);

    private static bool ClearIfDead(Handle* handle)
    {
        handle->Target = null;
        handle->Other = null;
        return false;
    }

    private struct Chunk
    {
        public Chunk* Next;
    }
}

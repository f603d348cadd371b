using System.Runtime;

namespace KeOS.Cosmos.Runtime;

/// <summary>
/// The roots besides stacks: static fields hang off one strong handle. Handles live in chunks, which are plain arrays
/// on the heap, so they work before any static field that holds a reference does. A store to a handle is not one that
/// the write barrier sees, so each is followed here by what the barrier would do.
/// </summary>
internal static unsafe class Handles
{
    private static RuntimeLock s_lock;
    private static HandleChunk* s_chunks;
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

    public static HandleWalk Walk() => new(s_chunks);

    public static void ShadeIfStrong(Handle* handle)
    {
        if (handle->Kind is HandleKind.Strong or HandleKind.Pinned)
            GreyObjects.Shade((nuint)handle->Target);
    }

    /// <summary>While the world is stopped.</summary>
    public static void ClearIfWeakAndDead(Handle* handle)
    {
        if (handle->Kind == HandleKind.Weak && !Marker.IsAlive(handle->Target))
            handle->Target = null;
    }

    /// <summary>While the world is stopped, and after finalizers have revived what they need.</summary>
    public static void ClearIfDead(Handle* handle)
    {
        if (Marker.IsAlive(handle->Target))
            return;
        if (handle->Kind == HandleKind.Finalizable)
            Finalization.FinalizeEagerly(handle);
        else
            *handle = new Handle { Kind = handle->Kind };
    }

    [RuntimeExport("RhpHandleAllocDependent")]
    private static Handle* CreateDependent(RawObject* target, RawObject* dependent) =>
        Create(new Handle { Target = target, Other = dependent, Kind = HandleKind.Dependent });

    [RuntimeExport("RhHandleSet")]
    private static void SetTarget(Handle* handle, RawObject* target)
    {
        s_lock.Enter();
        handle->Target = target;
        GreyObjects.Shade((nuint)target);
        s_lock.Exit();
    }

    [RuntimeExport("RhHandleGetDependent")]
    private static RawObject* GetBoth(Handle* handle, void** dependent)
    {
        RawObject* target = handle->Target;
        *dependent = target is null ? null : handle->Other;
        return target;
    }

    [RuntimeExport("RhHandleSetDependentSecondary")]
    private static void SetDependent(Handle* handle, RawObject* dependent)
    {
        s_lock.Enter();
        handle->Other = dependent;
        GreyObjects.Shade((nuint)dependent);
        s_lock.Exit();
    }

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
                GreyObjects.Shade((nuint)content.Target);
                GreyObjects.Shade((nuint)content.Other);
            }

            s_lock.Exit();
            if (handle is not null)
                return handle;
            AddChunk();
        }
    }

    private static void AddChunk()
    {
        fixed (byte* storage = new byte[sizeof(HandleChunk) + (HandleChunk.Capacity * sizeof(Handle))])
        {
            var chunk = (HandleChunk*)storage;
            Handle* handles = HandleChunk.HandlesOf(chunk);
            s_lock.Enter();
            for (int index = 0; index < HandleChunk.Capacity; index++)
            {
                handles[index] = new Handle { Other = s_free, Kind = HandleKind.Free };
                s_free = handles + index;
            }

            chunk->Next = s_chunks;
            Volatile.WriteBarrier();
            s_chunks = chunk;
            GreyObjects.Shade((nuint)chunk);
            s_lock.Exit();
        }
    }
}

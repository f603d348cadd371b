using KeOS.Cosmos.Core;
using KeOS.Cosmos.Memory;

namespace Greenhouse;

/// <summary>Gives each page a frame of its own when it is first touched, and counts how often.</summary>
internal sealed class CountingPager(MmStruct mm) : Pager(mm)
{
    private static long s_loads;

    public static long Loads => Interlocked.Read(ref s_loads);

    protected override Result LoadPage(VmAreaRef area, Va page, MemoryAccess access)
    {
        if (!Frames.TryAllocateZeroed(out Page frame))
            return KernelError.NoMemory;

        if (area.File is { } file)
        {
            if (file.GetPage(area.FileIndexOf(page), forWrite: false).Fails(out Page cached, out KernelError error))
            {
                frame.Release();
                return error;
            }

            cached.Bytes.CopyTo(frame.Bytes);
            cached.Release();
        }

        Interlocked.Increment(ref s_loads);
        Result mapped = area.Mm.Table.Map(page, frame, area.Permission);

        // Another thread of the program may have loaded the page first, which is as good.
        return mapped.Error == KernelError.FileExist ? Result.Ok : mapped;
    }
}

using System.Runtime;
using System.Runtime.CompilerServices;

namespace KeOS.Cosmos.X64;

/// <summary>Addresses that the linker chose. The fields follow <c>image_layout</c> in Boot.S.</summary>
internal unsafe struct KernelImage
{
    public const ulong Base = 0xFFFF_FFFF_8000_0000;

    public ulong Start, Text, ReadOnlyData, Data, EarlyFrames, End;
    public ulong UnwindIndex, ManagedModules, TrampolineStart, TrampolineEnd, CpuLaunch;
    public ulong TrapStubs, NmiEntry, SyscallEntry, ThreadEntry, IsPanicking, HasSmap;
    public ulong UserAccessStart, UserCopyByBytes, UserExchange, UserAccessEnd, UserCopyDone, UserExchangeFailed;
    public ulong FuncletReturned, DispatchCached, DispatchUncached, ClasslibFunctions;

    public static KernelImage* Layout => GetLayout();

    public static PhysicalRange PhysicalExtent => new(new Pa(Layout->Start - Base), new Pa(Layout->End - Base));

    [MethodImpl(MethodImplOptions.InternalCall), RuntimeImport("*", "get_image_layout")]
    private static extern KernelImage* GetLayout();
}

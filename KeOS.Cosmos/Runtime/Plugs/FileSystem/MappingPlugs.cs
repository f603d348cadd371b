using KeOS.Cosmos.Files;
using KeOS.Cosmos.Library;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary><c>MemoryMappedFile</c>.</summary>
internal static unsafe class MappingPlugs
{
    private const int Writable = 2;
    private const int Executable = 4;
    private const int Shared = 1;

    [Plug("SystemNative_MMap")]
    private static ulong Map(nint address, ulong length, int protection, int flags, nint fd, long offset)
    {
        using LightFile held = Get(fd);
        Result<MappedView> view =
            (protection & Executable) != 0 ? KernelError.InvalidAccess
            : fd >= 0 && held.File is null ? KernelError.BadFd
            : MappedView.Create(
                ViewMapper.Instance, held.File, offset, length, (protection & Writable) != 0, (flags & Shared) != 0);
        if (!view.IsOk)
        {
            Fail(view.Error);
            return 0;
        }

        MappedViews.Add(view.Value);
        return view.Value.Address;
    }

    [Plug("SystemNative_MUnmap")]
    private static int Unmap(ulong address, ulong length) => Finish(MappedViews.Close(address));

    [Plug("SystemNative_MSync")]
    private static int Flush(ulong address, ulong length, int flags) => Finish(MappedViews.Flush(address));

    /// <summary>The only advice is to keep a view from children, which never get one.</summary>
    [Plug("SystemNative_MAdvise")]
    private static int Advise(ulong address, ulong length, int advice) => 0;

    [Plug("SystemNative_IsMemfdSupported")]
    private static int HasUnnamedFiles() => 1;

    [Plug("SystemNative_MemfdCreate")]
    private static nint CreateUnnamedFile(byte* label, int isReadOnly) =>
        Install(UnnamedFile.Create(Text(label), allowsSealing: false));

    // The library turns to these two only where there are no unnamed files.
    [Plug("SystemNative_ShmOpen")]
    private static nint OpenSharedMemory(byte* name, int flags, int mode) => Fail(KernelError.NotSupported);

    [Plug("SystemNative_ShmUnlink")]
    private static int RemoveSharedMemory(byte* name) => Fail(KernelError.NotSupported);
}

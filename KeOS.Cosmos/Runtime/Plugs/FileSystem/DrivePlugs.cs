using System.Runtime;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary><c>DriveInfo</c>: each mounted file system is a drive.</summary>
internal static unsafe class DrivePlugs
{
    private const long KnownByName = -1;

    [RuntimeExport("SystemNative_GetAllMountPoints")]
    private static int List(delegate*<void*, byte*, void> found, void* context)
    {
        foreach (FileSystem mounted in MountTable.All)
        {
            fixed (byte* path = ByteText.Encode($"{mounted.MountPath}\0"))
                found(context, path);
        }

        return 0;
    }

    [Plug("SystemNative_GetSpaceInfoForMountPoint")]
    private static int Measure(byte* path, Space* space)
    {
        if (Paths.Resolve(Text(path)).Fails(out ARef<Vnode> node, out KernelError error))
            return Fail(error);
        using (node)
        {
            FileSystemUsage usage = node.Value.FileSystem.GetUsage();
            long unit = usage.BlockSize;
            *space = new Space(usage.AvailableBlocks * unit, usage.FreeBlocks * unit, usage.Blocks * unit);
            return 0;
        }
    }

    [Plug("SystemNative_GetFileSystemTypeNameForMountPoint")]
    private static int NameFormat(byte* path, byte* buffer, int size, long* magic)
    {
        *magic = KnownByName;
        if (Paths.Resolve(Text(path)).Fails(out ARef<Vnode> node, out KernelError error))
            return Fail(error);
        using (node)
            return Store(ByteText.Encode(node.Value.FileSystem.TypeName), buffer, size);
    }

    [Plug("SystemNative_RealPath")]
    private static byte* Canonicalize(byte* path)
    {
        if (Paths.Resolve(Text(path)).Fails(out ARef<Vnode> node, out KernelError error))
        {
            Fail(error);
            return null;
        }

        using (node)
            return Duplicate(NodePaths.Describe(node.Value));
    }

    private readonly record struct Space(long Available, long Free, long Total);
}

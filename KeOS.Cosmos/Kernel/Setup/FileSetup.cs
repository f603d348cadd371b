using KeOS.Cosmos.Runtime;
using KeOS.Cosmos.Storage;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos;

/// <summary>Mounts /dev and /proc, and gives the class library its console and files.</summary>
internal static class FileSetup
{
    /// <summary>Comes after the root has been mounted.</summary>
    public static void Start(Terminal console, BootFramebuffer? mode)
    {
        Mount("/dev"u8, DeviceDirectory.Create(console, mode is null ? null : Map(mode)));
        Mount("/proc"u8, new ProcFileSystem());
        KernelFiles.Start(console);
        if (TerminalDescription.Install().Fails(out KernelError error))
            Log.Info($"console: no terminfo entry was written: {error.Describe()}");
    }

    private static Framebuffer? Map(BootFramebuffer mode) =>
        Machine.Bus.Map(mode.Address, mode.BytesPerRow * mode.Height, DeviceMemoryKind.Framebuffer)
            .TryGet(out DeviceMemory? memory)
            ? new Framebuffer(mode, memory)
            : null;

    private static void Mount(ReadOnlySpan<byte> path, FileSystem fileSystem)
    {
        // A kernel's own files may have brought the directory along.
        var origin = new PathOrigin(Vfs.Root);
        _ = Vfs.Make(origin, path, NewNode.Directory);
        using ARef<Vnode> directory = Vfs.Resolve(origin, path).Value;
        MountTable.Mount(fileSystem, directory.Value).Expect();
    }
}

using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>Fills /dev, which is an ordinary file system in memory.</summary>
internal static class DeviceDirectory
{
    private const int StickyForAll = 0b1_111_111_111;

    public static FileSystem Create(Terminal console, Framebuffer? screen)
    {
        var devices = new MemoryFileSystem(pageLimit: Frames.TotalCount / 4);
        var origin = new PathOrigin(devices.Root);
        Vfs.Make(origin, "null"u8, Device(DeviceNumber.Null)).Expect();
        Vfs.Make(origin, "zero"u8, Device(DeviceNumber.Zero)).Expect();
        Vfs.Make(origin, "full"u8, Device(DeviceNumber.Full)).Expect();
        Vfs.Make(origin, "random"u8, Device(DeviceNumber.Random)).Expect();
        Vfs.Make(origin, "urandom"u8, Device(DeviceNumber.UnlimitedRandom)).Expect();
        Vfs.Make(origin, "tty"u8, Device(DeviceNumber.ControllingTerminal)).Expect();
        Vfs.Make(origin, "ptmx"u8, Device(DeviceNumber.PseudoTerminalMaker)).Expect();
        if (screen is not null)
            Vfs.Make(origin, "fb0"u8, Device(DeviceNumber.Framebuffer)).Expect();

        Vfs.Make(origin, "fd"u8, NewNode.SymbolicLink("/proc/self/fd"u8)).Expect();
        Vfs.Make(origin, "stdin"u8, NewNode.SymbolicLink("/proc/self/fd/0"u8)).Expect();
        Vfs.Make(origin, "stdout"u8, NewNode.SymbolicLink("/proc/self/fd/1"u8)).Expect();
        Vfs.Make(origin, "stderr"u8, NewNode.SymbolicLink("/proc/self/fd/2"u8)).Expect();
        Vfs.Make(origin, "shm"u8, new NewNode(NodeType.Directory, StickyForAll)).Expect();

        // These two counts are kept for good.
        PseudoTerminal.Directory = Vfs.Create(origin, "pts"u8, NewNode.Directory).Value.IntoRaw();
        console.Node = Vfs.Create(origin, "console"u8, Device(DeviceNumber.Console)).Value.IntoRaw();
        CharacterDevices.Console = console;
        CharacterDevices.Screen = screen;
        return devices;
    }

    public static NewNode Device(int number) =>
        new(NodeType.CharacterDevice, PathContext.ReadWriteForAll) { Device = (uint)number };
}

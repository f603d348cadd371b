using KeOS.Cosmos.Files;
using KeOS.Cosmos.Shell;

namespace KeOS.Cosmos;

/// <summary>Mounting and syncing file systems.</summary>
internal static class MountCommands
{
    [ShellCommand(
        "mount",
        "[-r|--read-only] [-t|--type TYPE] [DEVICE] [DIRECTORY]",
        "Lists the mounts, or mounts a disk (at /data unless told) or a type that needs none")]
    public static int Mount(CommandContext context)
    {
        string? typeName = context.Value("-t");
        FileSystemType? type = typeName is null ? null : FileSystemTypes.Find(typeName);
        if (typeName is not null && type is null)
            return context.Fail($"{typeName}: no such type; /proc/filesystems lists them");
        if (context.Operands.Count == 0)
            return type is null ? ListMounts(context) : context.Fail("missing DIRECTORY");

        // As on Linux, a type without a device ignores the word in the device's place.
        bool needsDevice = type?.Description.NeedsDevice ?? true;
        BlockDevice? device = needsDevice ? Volumes.Find(context.Operands[0]) : null;
        if (needsDevice && device is null)
            return NoSuchDevice(context);

        string path = needsDevice ? context.Operands.ElementAtOrDefault(1) ?? "/data" : context.Operands[^1];
        if (context.Resolve(path).Fails(out ARef<Vnode> found, out KernelError error))
            return context.Fail(path, error);

        using ARef<Vnode> directory = found;
        if (!directory.Value.IsDirectory)
            return context.Fail(path, KernelError.NotDirectory);
        if (directory.Value == directory.Value.FileSystem.Root)
            return context.Fail($"{path}: a file system is mounted there already");
        if (device is not null)
            return MountDisk(context, device, type, directory.Value);
        return context.Has("-r")
            ? context.Fail($"{typeName}: only a disk can be mounted read-only")
            : context.Report(path, Volumes.MountNew(type!, directory.Value));
    }

    [ShellCommand("umount", "DIRECTORY", "Unmounts the file system at a directory, or on a device")]
    public static int Unmount(CommandContext context)
    {
        string name = context.Operands[0];
        FileSystem? target = MountTable.All.FirstOrDefault(
            mounted => mounted.Device is { } device && (name == device.Name || name == $"/dev/{device}"));
        if (target is null)
        {
            if (context.Resolve(name).Fails(out ARef<Vnode> directory, out KernelError unresolved))
                return Volumes.Find(name) is null
                    ? context.Fail(name, unresolved)
                    : context.Fail($"{name}: not mounted");
            using (directory)
                target = MountTable.All.FirstOrDefault(mounted => mounted.Root == directory.Value);
        }

        if (target is null)
            return context.Fail($"{name}: not mounted");
        if (target.Device is null && target.MountPath is "/" or "/dev" or "/proc")
            return context.Fail($"{name}: not a disk, and part of the system");
        return MountTable.Unmount(target).Error switch
        {
            KernelError.None => 0,
            KernelError.Busy => context.Fail($"{name}: busy: a file or a working directory in it is in use"),
            KernelError error => context.Fail($"{name}: unmounted, but not all changes were saved: {error.Describe()}"),
        };
    }

    [ShellCommand("sync", "", "Writes all changes to the disks, and empties their journals")]
    public static int Sync(CommandContext context)
    {
        int status = 0;
        foreach (FileSystem mounted in MountTable.All)
        {
            if (mounted.SyncAndMarkClean().Fails(out KernelError error))
                status = context.Fail(mounted.Device?.Name ?? mounted.MountPath, error);
        }

        return status;
    }

    private static int MountDisk(CommandContext context, BlockDevice device, FileSystemType? type, Vnode directory)
    {
        bool isReadOnly = context.Has("-r");
        if (!Volumes.Mount(device, directory, isReadOnly, out string refusal, type).TryGet(out FileSystem? mounted))
            return context.Fail($"{device} {refusal}");
        if (!isReadOnly && mounted.ReadOnlyReason is { } reason)
            context.WriteLine($"{device} is mounted read-only: {reason}");
        return 0;
    }

    private static int ListMounts(CommandContext context)
    {
        foreach (FileSystem mounted in MountTable.All)
        {
            string mode = mounted.ReadOnlyReason is { } reason
                ? $"ro: {reason}"
                : mounted.IsReadOnly ? "ro" : "rw";
            string source = mounted.Device?.Name ?? mounted.TypeName;
            context.WriteLine($"{source} on {mounted.MountPath} type {mounted.TypeName} ({mode})");
        }

        return 0;
    }

    private static int NoSuchDevice(CommandContext context) =>
        context.Fail($"{context.Operands[0]}: no such disk or partition; `disks` lists them");
}

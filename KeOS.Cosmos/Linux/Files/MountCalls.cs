using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// Plain mounts of any type that the kernel has. There are no options and no bind mounts.
/// </summary>
internal static class MountCalls
{
    private const int LongestName = 64;
    private const int UnmountNoFollow = 8;

    // Old programs put this in the upper half of the flags.
    private const uint OldMagic = 0xC0ED;

    [Flags]
    private enum MountFlags : uint
    {
        ReadOnly = 0x1,
        NoSetUserId = 0x2,
        NoAccessTimes = 0x400,
        Silent = 0x8000,
        RelativeAccessTimes = 0x20_0000,

        /// <summary>Those that ask for what every mount does anyway.</summary>
        Always = NoSetUserId | RelativeAccessTimes | Silent,
    }

    public static void Register(SyscallTable table)
    {
        table.Add("mount", Mount, Arg.Path, Arg.Path, Arg.Path, Arg.Hex, Arg.Pointer);
        table.Add("umount2", Unmount, Arg.Path, Arg.Hex);
    }

    private static SyscallResult Mount(Syscall call)
    {
        if (!call.MayChangeSystem)
            return KernelError.OperationNotPermitted;
        var flags =
            (MountFlags)(call.UInt(3) >> 16 == OldMagic ? (ushort)call.UInt(3) : call.UInt(3)) & ~MountFlags.Always;
        bool updatesAccessTimes = (flags & MountFlags.NoAccessTimes) == 0;
        flags &= ~MountFlags.NoAccessTimes;
        if (ReadName(call.Address(0)).Fails(out string? source, out KernelError error)
            || ReadName(call.Address(2)).Fails(out string? type, out error)
            || ReadName(call.Address(4)).Fails(out string? options, out error))
            return error;
        if (options.Length > 0 || type.Length == 0)
            return KernelError.InvalidArgument;

        FileSystemType? known = FileSystemTypes.Find(type);
        bool isDisk = known is { Description.NeedsDevice: true };
        if (flags != 0 && !(isDisk && flags == MountFlags.ReadOnly))
            return KernelError.InvalidArgument;
        if (call.NodeAt(UserPath.WorkingDirectory, call.Address(1), AtFlags.None)
            .Fails(out ARef<Vnode> directory, out error))
            return error;

        using (directory)
        {
            Result outcome = known is null ? KernelError.NoSuchDevice
                : isDisk ? MountDisk(source, known, directory.Value, readOnly: flags != 0)
                : Volumes.MountNew(known, directory.Value);
            if (outcome.IsOk && directory.Value.Mounted is { } mounted)
                mounted.UpdatesAccessTimes &= updatesAccessTimes;
            return outcome;
        }
    }

    private static Result MountDisk(string name, FileSystemType type, Vnode directory, bool readOnly)
    {
        if (Volumes.Find(name) is not { } volume)
            return KernelError.NoSuchEntry;
        if (!Volumes.Mount(volume, directory, readOnly, out string refusal, type).Fails(out _, out KernelError error))
            return Result.Ok;
        Log.Info($"{volume} is not mounted: it {refusal}");
        return error is KernelError.NotSupported or KernelError.NotSupportedOperation
            ? KernelError.InvalidArgument
            : error;
    }

    private static SyscallResult Unmount(Syscall call)
    {
        if (!call.MayChangeSystem)
            return KernelError.OperationNotPermitted;
        if ((call.Int(1) & ~UnmountNoFollow) != 0)
            return KernelError.InvalidArgument;
        if (call.NodeOfPath(call.Int(1) == 0 ? AtFlags.None : AtFlags.NoFollow)
            .Fails(out ARef<Vnode> found, out KernelError error))
            return error;

        // Our own count would keep it busy.
        Vnode node = found.Value;
        found.Dispose();
        return node.IsDirectory && node == node.FileSystem.Root
            ? MountTable.Unmount(node.FileSystem)
            : KernelError.InvalidArgument;
    }

    private static Result<string> ReadName(Va address)
    {
        Span<byte> name = stackalloc byte[LongestName];
        if (address.Value == 0)
            return "";
        return UserMemory.ReadString(address, name).Fails(out int length, out KernelError error)
            ? error == KernelError.NameTooLong ? KernelError.InvalidArgument : error
            : Encoding.UTF8.GetString(name[..length]);
    }
}

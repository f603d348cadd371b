using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Linux;

/// <summary>The calls that describe a node or its file system.</summary>
internal static class StatCalls
{
    private const AtFlags StatFlags = AtFlags.Lookup | AtFlags.NoAutomount | AtFlags.SyncChoices;
    private const uint ReservedStatxField = 1u << 31;
    private const int AnyExecuteBit = 0b001_001_001;

    [Flags]
    private enum Access
    {
        Execute = 1,
        Write = 2,
        Read = 4,
    }

    [Flags]
    private enum MountFlags : long
    {
        ReadOnly = 0x1,
        AreValid = 0x20,
        NoAccessTimes = 0x400,
        RelativeAccessTimes = 0x1000,
    }

    public static void Register(SyscallTable table)
    {
        table.Add("stat", call => Describe(call.NodeOfPath(), call.Address(1)), Arg.Path, Arg.Pointer);
        table.Add("lstat", call => Describe(call.NodeOfPath(AtFlags.NoFollow), call.Address(1)), Arg.Path, Arg.Pointer);
        table.Add("fstat", DescribeFd, Arg.Fd, Arg.Pointer);
        table.Add("newfstatat", call => Describe(call.NodeAt((AtFlags)call.Int(3), StatFlags), call.Address(2)),
            Arg.DirFd, Arg.Path, Arg.Pointer, Arg.Hex);
        table.Add("statx", DescribeExtended, Arg.DirFd, Arg.Path, Arg.Hex, Arg.Hex, Arg.Pointer);
        table.Add("statfs", call => DescribeFileSystem(call.NodeOfPath(), call.Address(1)), Arg.Path, Arg.Pointer);
        table.Add(
            "fstatfs",
            call => DescribeFileSystem(call.NodeOfFd(allowPath: true), call.Address(1)),
            Arg.Fd,
            Arg.Pointer);
        table.Add("access", call => CheckAccess(call, UserPath.WorkingDirectory, 0, AtFlags.None), Arg.Path, Arg.Octal);
        table.Add("faccessat", call => CheckAccess(call, call.Int(0), 1, AtFlags.None), Arg.DirFd, Arg.Path, Arg.Octal);
        table.Add("faccessat2", call => CheckAccess(call, call.Int(0), 1, (AtFlags)call.Int(3)),
            Arg.DirFd, Arg.Path, Arg.Octal, Arg.Hex);
        table.Add("readlink", call => ReadLink(call, UserPath.WorkingDirectory, 0), Arg.Path, Arg.OutBuffer, Arg.Int);
        table.Add("readlinkat", call => ReadLink(call, call.Int(0), 1), Arg.DirFd, Arg.Path, Arg.OutBuffer, Arg.Int);
    }

    private static SyscallResult Describe(Result<ARef<Vnode>> found, Va buffer)
    {
        if (found.Fails(out ARef<Vnode> node, out KernelError error))
            return error;
        using (node)
            return UserMemory.WriteValue(buffer, new Stat(node.Value));
    }

    private static SyscallResult DescribeFd(Syscall call)
    {
        using LightFile held = call.Fdget(0, allowPath: true);
        return held.File is { } file ? UserMemory.WriteValue(call.Address(1), new Stat(file.Vnode)) : KernelError.BadFd;
    }

    private static SyscallResult DescribeExtended(Syscall call)
    {
        var flags = (AtFlags)call.Int(2);
        if ((flags & AtFlags.SyncChoices) == AtFlags.SyncChoices || (call.UInt(3) & ReservedStatxField) != 0)
            return KernelError.InvalidArgument;
        if (call.NodeAt(flags, StatFlags).Fails(out ARef<Vnode> node, out KernelError error))
            return error;
        using (node)
            return UserMemory.WriteValue(call.Address(4), new Statx(node.Value));
    }

    private static SyscallResult DescribeFileSystem(Result<ARef<Vnode>> found, Va buffer)
    {
        if (found.Fails(out ARef<Vnode> node, out KernelError error))
            return error;
        using (node)
        {
            FileSystem fileSystem = node.Value.FileSystem;
            FileSystemUsage usage = fileSystem.GetUsage();
            MountFlags flags = MountFlags.AreValid
                | (fileSystem.UpdatesAccessTimes ? MountFlags.RelativeAccessTimes : MountFlags.NoAccessTimes)
                | (fileSystem.IsReadOnly ? MountFlags.ReadOnly : 0);
            return UserMemory.WriteValue(buffer, new Statfs(
                usage.Magic,
                usage.BlockSize,
                usage.Blocks,
                usage.FreeBlocks,
                usage.AvailableBlocks,
                usage.Nodes,
                usage.FreeNodes,
                fileSystem.Id, Vfs.MaxName, FragmentSize: usage.BlockSize, flags, Spare1: default, Spare2: default));
        }
    }

    // Everyone is the superuser, who may read and write anything, and execute what anybody may.
    private static SyscallResult CheckAccess(Syscall call, int directory, int pathIndex, AtFlags flags)
    {
        var wanted = (Access)call.Int(pathIndex + 1);
        if ((wanted & ~(Access.Read | Access.Write | Access.Execute)) != 0
            || (flags & ~(AtFlags.Lookup | AtFlags.EffectiveIds)) != 0)
            return KernelError.InvalidArgument;
        if (call.NodeAt(directory, call.Address(pathIndex), flags).Fails(out ARef<Vnode> found, out KernelError error))
            return error;
        using (found)
        {
            Vnode node = found.Value;
            if ((wanted & Access.Execute) != 0
                && !node.IsDirectory
                && (node.GetAttributes().Permissions & AnyExecuteBit) == 0)
                return KernelError.InvalidAccess;
            bool isStored = node.Type is NodeType.Regular or NodeType.Directory or NodeType.SymbolicLink;
            if ((wanted & Access.Write) == 0)
                return SyscallResult.Ok;
            return isStored && node.FileSystem.IsReadOnly
                ? KernelError.ReadOnlyFilesystem
                : node.CheckFlags(NodeFlags.Immutable);
        }
    }

    private static SyscallResult ReadLink(Syscall call, int directory, int pathIndex)
    {
        int room = call.Int(pathIndex + 2);
        if (room <= 0)
            return KernelError.InvalidArgument;
        if (call.NodeAt(directory, call.Address(pathIndex), AtFlags.Lookup)
            .Fails(out ARef<Vnode> node, out KernelError error))
            return error;
        using (node)
        {
            if (node.Value.Type != NodeType.SymbolicLink)
                return UserMemory.Read<byte>(call.Address(pathIndex)) is { IsOk: true, Value: 0 }
                    ? KernelError.NoSuchEntry
                    : KernelError.InvalidArgument;
            if (node.Value.ReadLink().Fails(out byte[]? target, out error))
                return error;
            node.Value.NoteAccess();
            int count = Math.Min(room, target.Length);
            return UserMemory.Write(call.Address(pathIndex + 1), target.AsSpan(0, count)).Fails(out error)
                ? error
                : count;
        }
    }

    /// <summary>Linux's <c>struct statfs</c>.</summary>
    private readonly record struct Statfs(
        long Magic, long BlockSize, long Blocks, long FreeBlocks, long AvailableBlocks, long Nodes, long FreeNodes,
        long Id, long MaxName, long FragmentSize, MountFlags Flags, Timespec Spare1, Timespec Spare2);
}

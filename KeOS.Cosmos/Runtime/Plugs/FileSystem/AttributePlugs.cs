using System.Runtime;
using KeOS.Cosmos.Files;
using static KeOS.Cosmos.Runtime.KernelFiles;

namespace KeOS.Cosmos.Runtime;

/// <summary>Reading and setting a node's attributes. The kernel is the superuser.</summary>
internal static unsafe class AttributePlugs
{
    [RuntimeExport("SystemNative_Stat")]
    private static int Describe(byte* path, FileStatus* status) => Fill(Paths.Resolve(Text(path)), status);

    [RuntimeExport("SystemNative_LStat")]
    private static int DescribeLink(byte* path, FileStatus* status) =>
        Fill(Paths.Resolve(Text(path), followLink: false), status);

    [RuntimeExport("SystemNative_FStat")]
    private static int DescribeOpen(nint fd, FileStatus* status) => Fill(NodeOf(fd), status);

    [RuntimeExport("SystemNative_Access")]
    private static int CheckAccess(byte* path, int mode)
    {
        FileStatus unused;
        return Describe(path, &unused);
    }

    [RuntimeExport("SystemNative_ChMod")]
    private static int SetMode(byte* path, int mode) => Change(Paths.Resolve(Text(path)), new AttributeChange(mode));

    [RuntimeExport("SystemNative_FChMod")]
    private static int SetModeOfOpen(nint fd, int mode) => Change(NodeOf(fd), new AttributeChange(mode));

    [RuntimeExport("SystemNative_UTimensat")]
    private static int SetTimes(byte* path, Time* times) =>
        Change(Paths.Resolve(Text(path), followLink: false), ChangeOf(times));

    [RuntimeExport("SystemNative_FUTimens")]
    private static int SetTimesOfOpen(nint fd, Time* times) => Change(NodeOf(fd), ChangeOf(times));

    [RuntimeExport("SystemNative_GetFileSystemType")]
    private static uint GetMagic(nint fd)
    {
        using LightFile held = Get(fd);
        return held.File?.Vnode.FileSystem.GetUsage().Magic ?? 0;
    }

    // BSD's file flags do not exist here, as on Linux. The library then goes by a leading dot, and never sets them.
    [RuntimeExport("SystemNative_CanGetHiddenFlag")]
    private static int CanGetHiddenFlag() => 0;

    [RuntimeExport("SystemNative_LChflagsCanSetHiddenFlag")]
    private static int CanSetHiddenFlag() => 0;

    [RuntimeExport("SystemNative_LChflags")]
    private static int SetFlags(byte* path, uint flags) => Fail(KernelError.NotSupported);

    [RuntimeExport("SystemNative_FChflags")]
    private static int SetFlagsOfOpen(nint fd, uint flags) => Fail(KernelError.NotSupported);

    private static Result<ARef<Vnode>> NodeOf(nint fd)
    {
        using LightFile held = Get(fd);
        return held.File is { } file ? ARef.Share(file.Vnode) : KernelError.BadFd;
    }

    private static AttributeChange ChangeOf(Time* times) =>
        new(Accessed: times[0].ToTimestamp(), Modified: times[1].ToTimestamp());

    private static int Change(Result<ARef<Vnode>> found, in AttributeChange change)
    {
        if (found.Fails(out ARef<Vnode> node, out KernelError error))
            return Fail(error);
        using (node)
            return Finish(Vfs.SetAttributes(node.Value, change));
    }

    private static int Fill(Result<ARef<Vnode>> found, FileStatus* status)
    {
        if (found.Fails(out ARef<Vnode> node, out KernelError error))
            return Fail(error);
        using (node)
        {
            NodeAttributes known = node.Value.GetAttributes();
            *status = new FileStatus(
                HasBirthTime: 0, known.Mode, known.UserId, known.GroupId, known.Size, Time.From(known.Accessed),
                Time.From(known.Modified),
                Time.From(known.Changed),
                Born: default,
                node.Value.FileSystem.Id,
                known.Device,
                node.Value.Number, UserFlags: 0);
            return 0;
        }
    }

    private readonly record struct Time(long Seconds, long Nanoseconds)
    {
        public static Time From(Timestamp time) => new(time.Seconds, time.Nanoseconds);

        public Timestamp ToTimestamp() => new(Seconds, (int)Nanoseconds);
    }

    /// <summary>The class library's own <c>stat</c>.</summary>
    private readonly record struct FileStatus(
        int HasBirthTime,
        uint Mode,
        uint UserId,
        uint GroupId,
        long Size,
        Time Accessed,
        Time Modified,
        Time Changed,
        Time Born,
        long Device, long RepresentedDevice, ulong Number, uint UserFlags);
}

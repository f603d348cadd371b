using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.InKernel.Files;

/// <summary>
/// An empty file that runs a test's code in the middle of each read and write, and tells when it has closed.
/// </summary>
internal sealed class ProbeFile(Vnode node) : File(node, OpenFlags.ReadWrite)
{
    private volatile bool _isClosed;

    public bool IsClosed => _isClosed;

    public Action? DuringTransfer { get; set; }

    /// <summary>Makes one whose only count is a descriptor's.</summary>
    public static ProbeFile InstallIn(FileStruct files, int fd)
    {
        using ARef<Vnode> node = AnonymousNode.Create(NodeType.Unknown, "probe");
        using ARef<ProbeFile> file = ARef.FromRaw(new ProbeFile(node.Value));
        Assert.Ok(files.Replace(fd, file.Value));
        return file.Value;
    }

    protected override Result<int> ReadNext(ref IoTarget target, OpenFlags flags)
    {
        DuringTransfer?.Invoke();
        return 0;
    }

    protected override Result<int> WriteNext(ref IoSource source, OpenFlags flags)
    {
        DuringTransfer?.Invoke();
        int count = source.Remaining;
        source.Skip(count);
        return count;
    }

    protected override void Close() => _isClosed = true;
}

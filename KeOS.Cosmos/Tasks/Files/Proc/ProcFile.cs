using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Storage;

namespace KeOS.Cosmos.Tasks;

/// <summary>A file whose text is made when it is read from the start, and kept for the reads that follow.</summary>
internal sealed class ProcFile(FileSystem owner, ulong number, Func<byte[]> generate)
    : ProcNode(owner, number, NodeType.Regular), IOpenable
{
    public Result<ARef<File>> Open(OpenFlags flags) => (flags & (OpenFlags.AccessMask | OpenFlags.Truncate)) == 0
        ? ARef.FromRaw<File>(new Snapshot(this, flags, generate))
        : KernelError.InvalidAccess;

    private sealed class Snapshot(Vnode node, OpenFlags flags, Func<byte[]> generate) : SeekableFile(node, flags)
    {
        private byte[]? _text;

        protected override Result<int> ReadFrom(long offset, ref IoTarget target)
        {
            if (offset == 0 || _text is not { } text)
            {
                if (!Frames.HasHeadroom())
                    return KernelError.NoMemory;
                _text = text = generate();
            }

            ReadOnlySpan<byte> rest = text.AsSpan((int)Math.Min(offset, text.Length));
            return PutWhole(ref target, rest[..Math.Min(rest.Length, target.Remaining)]);
        }
    }
}

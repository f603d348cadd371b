using System.Text;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Linux;

/// <summary>
/// A file whose text is made when it is read from the start, and kept for the reads that follow. If it can be changed,
/// each write gives a whole new value, of which so many bytes count.
/// </summary>
internal sealed class ProcFile(
    FileSystem owner, ulong number, Func<byte[]> generate, Action<string>? change, int longestValue = 0)
    : ProcNode(owner, number, NodeType.Regular)
{
    protected internal override Result<ARef<File>> OpenUncached(OpenFlags flags) =>
        change is not null || (flags & (OpenFlags.AccessMask | OpenFlags.Truncate)) == 0
            ? ARef.FromRaw<File>(new Snapshot(this, flags, generate))
            : KernelError.InvalidAccess;

    public override Result<int> Write(ref long offset, ref IoSource source, bool append = false)
    {
        int count = source.Remaining;
        Span<byte> value = stackalloc byte[Math.Min(count, longestValue)];
        if (source.Take(value) < value.Length)
            return KernelError.BadAddress;
        source.Skip(source.Remaining);
        change!(Encoding.UTF8.GetString(value.Contains((byte)0) ? value[..value.IndexOf((byte)0)] : value));
        return count;
    }

    private sealed class Snapshot(Vnode node, OpenFlags flags, Func<byte[]> generate) : SeekableFile(node, flags)
    {
        private byte[]? _text;

        protected override Result<int> ReadFrom(long offset, ref IoTarget target)
        {
            if (offset == 0 || _text is not { } text)
                _text = text = generate();

            // The gate for system calls lets a read pass, but this one keeps a copy for as long as the file is open.
            if (text.Length > Page.Size && !Shortage.Admit())
            {
                _text = null;
                return KernelError.NoMemory;
            }

            ReadOnlySpan<byte> rest = text.AsSpan((int)Math.Min(offset, text.Length));
            return PutWhole(ref target, rest[..Math.Min(rest.Length, target.Remaining)]);
        }

        protected override Result<int> WriteTo(ref long offset, ref IoSource source, OpenFlags flags) =>
            Vnode.Write(ref offset, ref source);
    }
}

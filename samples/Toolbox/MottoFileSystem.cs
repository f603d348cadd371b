using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;

namespace Toolbox;

/// <summary>The smallest file system: it needs no disk, and holds one file that can only be read.</summary>
internal sealed class MottoFileSystem : FileSystem
{
    private MottoFileSystem() => Root = new Folder(this);

    public override string TypeName => "motto";

    public override Vnode Root { get; }

    public override bool IsReadOnly => true;

    [FileSystemType("motto", NeedsDevice = false)]
    public static Result<FileSystem> Open(MountRequest request) => new MottoFileSystem();

    private sealed class Folder(FileSystem owner) : Vnode(owner, number: 2, NodeType.Directory)
    {
        public override NodeAttributes GetAttributes() =>
            new() { Type = Type, Permissions = 0b101_101_101, LinkCount = 2 };

        public override Result<bool> ReadDirectory(long position, ref DirectoryEntry entry)
        {
            if (position < 2)
                entry.Set(position == 0 ? "."u8 : ".."u8, Number, Type, next: position + 1);
            else if (position == 2)
                entry.Set("today"u8, Motto.InodeNumber, NodeType.Regular, next: position + 1);
            return position <= 2;
        }

        protected override Result<ARef<Vnode>> Lookup(ReadOnlySpan<byte> name) =>
            name.SequenceEqual("today"u8) ? ARef.FromRaw<Vnode>(new Motto(FileSystem)) : KernelError.NoSuchEntry;
    }

    private sealed class Motto(FileSystem owner) : Vnode(owner, InodeNumber, NodeType.Regular)
    {
        public const ulong InodeNumber = 3;

        private static ReadOnlySpan<byte> Text => "Read the source.\n"u8;

        public override NodeAttributes GetAttributes() =>
            new() { Type = Type, Permissions = 0b100_100_100, LinkCount = 1, Size = Text.Length };

        public override Result<int> Read(long offset, ref IoTarget target)
        {
            if (offset >= Text.Length || target.Remaining == 0)
                return 0;
            return target.Put(Text[(int)offset..]) is > 0 and int count ? count : KernelError.BadAddress;
        }
    }
}

using KeOS.Cosmos.Core;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace Toolbox;

/// <summary>A file with a page cache, so that it can be mapped and run as a program.</summary>
internal sealed class TarFile : Vnode
{
    public TarFile(FileSystem owner, TarMember member)
        : base(owner, member.InodeNumber, NodeType.Regular) => Pages = new Cache(this, member);

    public override PageCache Pages { get; }

    public override NodeAttributes GetAttributes() =>
        new() { Type = Type, Permissions = 0b101_101_101, LinkCount = 1, Size = Pages.Size };

    protected override void Evict() => Pages.Free();

    private sealed class Cache(Vnode node, TarMember member) : PageCache(node, member.Size)
    {
        private const int SectorsInAPage = Page.Size / BlockDevice.SectorSize;

        private readonly BlockDevice _disk = node.FileSystem.Device!;

        protected override long MaxSize => Size;

        protected override Result Load(long firstIndex, ReadOnlySpan<Page> pages)
        {
            var reads = new BlockBatch(_disk, BlockOperation.Read);
            long sector = member.FirstSector + (firstIndex * SectorsInAPage);
            foreach (Page page in pages)
            {
                // The last page may reach past the end of the disk.
                int count = (int)Math.Clamp(_disk.SectorCount - sector, 1, SectorsInAPage);
                page.Bytes[(count * BlockDevice.SectorSize)..].Clear();
                reads.Add(sector, page, offset: 0, count * BlockDevice.SectorSize);
                sector += SectorsInAPage;
            }

            return reads.Submit();
        }

        protected override Result<int> Store(in StagedWrite write) => KernelError.ReadOnlyFilesystem;

        protected override Result Resize(long size) => KernelError.ReadOnlyFilesystem;
    }
}

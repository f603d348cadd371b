using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Iso9660;

/// <summary>A regular file: one run of blocks, or past 4 GiB several.</summary>
internal sealed class IsoFile : IsoNode
{
    public IsoFile(IsoFileSystem iso, IsoEntry entry)
        : base(iso, entry) => Pages = new Cache(this, iso.Device, entry);

    public override PageCache Pages { get; }

    protected override void Evict() => Pages.Free();

    private sealed class Cache(Vnode node, BlockDevice device, IsoEntry entry) : PageCache(node, entry.Attributes.Size)
    {
        protected override long MaxSize => Size;

        protected override Result Load(long firstIndex, ReadOnlySpan<Page> pages)
        {
            if (entry.IsEncoded)
                return KernelError.NotSupported;

            var reads = new BlockBatch(device, BlockOperation.Read, pages.Length);
            long offset = firstIndex * Page.Size;
            IsoEntry? part = entry;
            for (int done = 0, length; done < pages.Length * Page.Size; done += length, offset += length)
            {
                for (; part is not null && offset >= part.Length; part = part.Rest)
                    offset -= part.Length;
                if (part is null)
                    break;

                // All parts but the last are whole sectors, and the last is padded to a whole block.
                long padded = (part.Length - offset + BlockDevice.SectorSize - 1) & -BlockDevice.SectorSize;
                length = (int)Math.Min(padded, Page.Size - (done % Page.Size));
                reads.Add(
                    (part.Start + offset) / BlockDevice.SectorSize, pages[done / Page.Size], done % Page.Size, length);
            }

            return reads.Submit();
        }

        protected override Result<(bool IsHole, long End)> ExtentAt(long offset) => (false, long.MaxValue);

        protected override Result<int> Store(in StagedWrite write) => KernelError.ReadOnlyFilesystem;

        protected override Result<bool> Reserve(long index, PageRef page) => KernelError.ReadOnlyFilesystem;

        protected override Result Resize(long size) => KernelError.ReadOnlyFilesystem;
    }
}

using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Ffs;

/// <summary>
/// Adds a file's pages to a batch at the sectors of their blocks. The caller holds the metadata lock.
/// </summary>
internal ref struct PageMapper(FastFileSystem ffs, FfsFile file, BlockBatch batch, bool zeroHoles)
{
    private const int LookAhead = 64;

    // The last run that was looked up, which usually holds the next page too.
    private long _runFirst;
    private BlockRun _run;

    public Result Add(long index, PageRef page)
    {
        Geometry geometry = ffs.Geometry;
        long end = geometry.BlocksFor(file.Inode.Attributes.Size);
        for (int offset = 0, length; offset < Page.Size; offset += length)
        {
            FileBlockNumber block = geometry.BlockAt((index * Page.Size) + offset);
            if (block.Value < _runFirst || block.Value >= _runFirst + _run.Length)
            {
                _runFirst = block.Value;
                _run = new BlockRun(default, LookAhead);
                if (block.Value < end
                    && file.Inode.GetRun(ffs, block, (int)Math.Min(LookAhead, end - block.Value))
                    .Fails(out _run, out KernelError error))
                    return error;
            }

            int skipped = (int)(block.Value - _runFirst);
            length = Math.Min(Page.Size - offset, (_run.Length - skipped) * geometry.BlockSize);
            if (!_run.IsHole)
                batch.Add(geometry.SectorOf(_run.Start + skipped), page, offset, length);
            else if (zeroHoles)
                page.Bytes.Slice(offset, length).Clear();
        }

        return Result.Ok;
    }
}

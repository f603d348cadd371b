using System.Threading.Tasks;
using KeOS.Cosmos.Files;

namespace KeOS.Cosmos.Tests.Host.Storage;

public sealed class LargeSectorTests
{
    private const int Size = 64 * 1024;

    [Theory]
    [InlineData(2048)]
    [InlineData(4096)]
    public void AnyRangeOfSectorsCanBeMovedAndTheDriverSeesOnlyWholeOnes(int nativeSize)
    {
        var disk = new StrictDisk(nativeSize);
        byte[] expected = new byte[Size];
        var random = new Random(1);
        for (int round = 0; round < 500; round++)
        {
            byte[] bytes = new byte[random.Next(1, 20) * BlockDevice.SectorSize];
            int sector = random.Next((Size - bytes.Length) / BlockDevice.SectorSize);
            Span<byte> place = expected.AsSpan(sector * BlockDevice.SectorSize, bytes.Length);
            Assert.True(disk.Read(sector, bytes).IsOk);
            Assert.Equal(place.ToArray(), bytes);
            random.NextBytes(place);
            Assert.True(disk.Write(sector, place).IsOk);
        }

        Assert.Equal(expected, disk.Bytes);
    }

    [Fact]
    public void ThreadsThatWritePartsOfOneSectorLoseNothing()
    {
        var disk = new StrictDisk(4096);
        Parallel.For(0, 8, sector =>
        {
            byte[] written = new byte[BlockDevice.SectorSize];
            for (int round = 1; round < 200; round++)
            {
                written.AsSpan().Fill((byte)round);
                Assert.True(disk.Write(sector, written).IsOk);
                Assert.Equal(round, disk.Bytes[sector * BlockDevice.SectorSize]);
            }
        });
    }

    private sealed class StrictDisk(int nativeSize) : BlockDevice("strict", Size / SectorSize)
    {
        public byte[] Bytes { get; } = new byte[Size];

        public override int NativeSectorSize => nativeSize;

        public override Result Flush() => Result.Ok;

        protected override Result Execute(
            BlockOperation operation, long sector, int sectorCount, ReadOnlySpan<BlockSegment> segments)
        {
            int position = (int)sector * SectorSize;
            foreach (BlockSegment segment in segments)
            {
                Assert.Equal((0, 0), (position % nativeSize, segment.Length % nativeSize));
                if (operation == BlockOperation.Read)
                    Bytes.AsSpan(position, segment.Length).CopyTo(segment.Bytes);
                else
                    segment.Bytes.CopyTo(Bytes.AsSpan(position));
                position += segment.Length;
            }

            System.Threading.Thread.Yield();
            return Result.Ok;
        }
    }
}

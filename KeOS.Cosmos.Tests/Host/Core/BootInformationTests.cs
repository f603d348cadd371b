using System.Runtime.InteropServices;

namespace KeOS.Cosmos.Tests.Host.Core;

public sealed class BootInformationTests
{
    private const uint CommandLineTag = 1, ModuleTag = 3, MemoryMapTag = 6;
    private const ulong Usable = 1, Reserved = 2;

    [Fact]
    public void FreeMemoryIsWholePagesThatNothingHolds()
    {
        byte[] bytes = Information(
            Tag(ModuleTag, [.. Bytes(0x20_0800u, 0x20_1001u), .. "root\0"u8]),
            Map(
                0x30_0000, 0x20_0800, Usable,
                0, 0x9_FC00, Usable,
                0x10_0000, 0x30_0000, Usable,
                0x60_0000, 0x10_0000, Reserved));
        var map = new MemoryMap(new BootInformation(bytes), [new PhysicalRange(new Pa(0x10_0000), new Pa(0x18_0000))]);
        Assert.Equal(new Pa(0x1000), map.LowPage);
        Assert.Equal(
            [(0x18_0000UL, 0x20_0000UL), (0x20_2000UL, 0x40_0000UL), (0x40_0000UL, 0x50_0000UL)],
            map.AllocatableRanges().Select(range => (range.Start.Value, range.End.Value)));
    }

    [Fact]
    public void AMachineMayHaveNoLowMemory() =>
        Assert.Null(new MemoryMap(new BootInformation(Information(Map(1 << 20, 1 << 20, Usable))), []).LowPage);

    [Theory]
    [InlineData(0u)]
    [InlineData(4096u)]
    [InlineData(uint.MaxValue)]
    public void ATagWithAnImpossibleSizeEndsTheList(uint size)
    {
        byte[] line = Tag(CommandLineTag, [.. "quiet\0"u8]);
        Assert.Equal("quiet", new BootInformation(Information(line)).CommandLine);
        Assert.Equal("", new BootInformation(Information(Bytes(ModuleTag, size), line)).CommandLine);
    }

    private static byte[] Bytes<T>(params T[] words) where T : struct =>
        MemoryMarshal.AsBytes(words.AsSpan()).ToArray();

    private static byte[] Information(params byte[][] tags) => [.. new byte[8], .. tags.SelectMany(tag => tag)];

    /// <summary>Each entry is a start, a length and a type.</summary>
    private static byte[] Map(params ulong[] entries) => Tag(MemoryMapTag, [.. Bytes(24u, 0u), .. Bytes(entries)]);

    private static byte[] Tag(uint type, byte[] contents) =>
        [.. Bytes(type, 8 + (uint)contents.Length), .. contents, .. new byte[-contents.Length & 7]];
}

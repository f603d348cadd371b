using KeOS.Cosmos.Drivers;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.Host.Usb;

public sealed class DescriptorTests
{
    // Bulk-only, and then UAS as the second setting of the same interface.
    private const string Companion = "0630 0F 04 0000";
    private const string FastDisk = "0904 0000 02 080650 00 0705 81 02 0004 00 0705 02 02 0004 00"
        + "0904 0001 04 080662 00 0705 04 02 0004 00 0630 0F 00 0000 0424 0100"
        + $"0705 83 02 0004 00 {Companion} 0424 0200"
        + $"0705 81 02 0004 00 {Companion} 0424 0300 0705 02 02 0004 00 {Companion} 0424 0400";

    [Theory]
    [InlineData("00", "at byte 9 claims a length of 0")]
    [InlineData("0904 0000", "at byte 9 claims a length of 9")]
    [InlineData("0404 0000", "at byte 9 claims a length of 4")]
    [InlineData("0904 0000 01 030000 00 0305 81", "at byte 18 claims a length of 3")]
    public void AMalformedConfigurationIsRefusedWithItsReason(string interfaces, string reason)
    {
        byte[] bytes = new Gadget(UsbSpeed.Full, interfaces).Descriptors[DescriptorType.Configuration];
        Assert.Null(UsbConfiguration.Parse(bytes, UsbSpeed.Full, out string? problem));
        Assert.EndsWith(reason, problem);
    }

    [Theory]
    [InlineData(UsbSpeed.High, 0, "00 09 1 0")]
    [InlineData(UsbSpeed.Super, 1, "01 0b 1 0")]
    internal void UasIsChosenOnlyWhereThereAreStreams(UsbSpeed speed, int alternate, string request)
    {
        using var bus = new FakeBus();
        var disk = new Gadget(speed, FastDisk);
        bus.Plug(disk);
        Assert.Equal(alternate, Assert.Single(bus.Devices[0].Interfaces).Alternate);
        Assert.Contains(request, disk.Requests);
    }

    [Fact]
    public void ADevicesNameCannotCarryControlCharactersAndABadReportDescriptorFallsBackOnTheBootProtocol()
    {
        using var bus = new FakeBus();
        var mouse = Gadget.Tablet();
        mouse.Descriptors[DescriptorType.Report] = [0xC0];
        bus.Plug(mouse);
        Assert.Equal("A B", bus.Devices[0].Product);
        Assert.Contains("21 0b 0 0", mouse.Requests);
    }

    [Theory]
    [InlineData(1)]
    [InlineData(2)]
    public void NoMutationOfADevicesAnswersThrowsLeaksOrReachesTheControllerUnchecked(int seed)
    {
        var random = new Random(seed);
        (int frames, int driven) = (Frames.InUseCount, 0);
        for (int round = 0; round < 1000; round++)
        {
            Gadget gadget = (round % 4) switch
            {
                0 => Gadget.Tablet((UsbSpeed)random.Next(1, 5)),
                1 => new FakeHub((UsbSpeed)random.Next(3, 5), Gadget.Tablet(), null),
                2 => new Gadget(UsbSpeed.Super, FastDisk),
                _ => new FakeStick { Garble = bytes => random.Next(8) == 0 ? Mutate(bytes, random) : bytes },
            };
            foreach ((DescriptorType type, byte[] bytes) in gadget.Descriptors.ToArray())
                gadget.Descriptors[type] = random.Next(3) == 0 ? Mutate(bytes, random) : bytes;

            using var bus = new FakeBus();
            bus.Plug(gadget);
            UsbEndpoint[] used = [.. bus.Devices[0].Interfaces.SelectMany(each => each.Endpoints)];
            Assert.Distinct(used.Select(InputContext.IndexOf));
            Assert.All(used, endpoint => Assert.True(endpoint is { Number: > 0, PacketSize: > 0 and <= 1024 }));
            Assert.All(used, endpoint => Assert.True(endpoint is { ExtraPackets: <= 15, IntervalExponent: <= 15 }));
            driven += used.Length > 0 ? 1 : 0;
        }

        Assert.InRange(driven, 300, 950);
        Assert.DoesNotContain(Disks.All, disk => disk.Name == "sda");
        Assert.Equal(frames, Frames.InUseCount);
    }

    internal static byte[] Mutate(byte[] original, Random random)
    {
        byte[] bytes = [.. original];
        for (int count = random.Next(1, 4); count > 0 && bytes.Length > 0; count--)
        {
            int at = random.Next(bytes.Length);
            switch (random.Next(8))
            {
                case 0:
                    bytes = bytes[..at];
                    break;
                case 1:
                    bytes = [.. bytes, .. bytes[at..]];
                    break;
                default:
                    int[] values = [0, 1, 0x7F, 0xFF, random.Next(), bytes[at] + 1];
                    bytes[at] = (byte)values[random.Next(values.Length)];
                    break;
            }
        }

        return bytes;
    }
}

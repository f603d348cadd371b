using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;

namespace KeOS.Cosmos.Tests.InKernel.Modules;

/// <summary>A driver's hold on its device. The runner's count of frames shows that its DMA buffers come back.</summary>
internal sealed class DriverTests : IDisposable
{
    // No PC has a device there, and the tests only claim them.
    private const ushort Ports = 0xFE40;

    private readonly Warnings _warnings = new();
    private readonly Device _device = new("trial");
    private readonly MemoryDisk _disk = new("trial0", sectorCount: 8);
    private PortRange _ports;
    private DmaBuffer _buffer = null!;

    public static string[] Endings => ["throws", "fails", "hangs", "declines"];

    [KernelTest(Cases = nameof(Endings))]
    public void AProbeThatGoesWrongLosesAllThatItTook(string ending)
    {
        var letGo = new Semaphore(0);
        Result Probe(Device device)
        {
            TakeOneOfEach();
            if (ending == "hangs")
                letGo.Acquire();
            return ending == "throws" ? throw new InvalidOperationException("a slip")
                : ending == "fails" ? KernelError.IOError
                : KernelError.NoSuchDevice;
        }

        var driver = new PlatformDriverAttribute("trial") { TimeoutSeconds = ending == "hangs" ? 1 : 60 };
        Assert.False(Probing.Run(driver, Probe, _device));
        letGo.Release();

        Assert.Eventually(() => _buffer is not null);
        AssertAllIsTakenBack();
        if (ending == "declines")
            Assert.Equal("", _warnings.Text);
        else
            Assert.Contains("(DriverTests.cs:", _warnings.Text);
    }

    [KernelTest]
    public void AThreadThatThrowsCostsOnlyItsDevice()
    {
        TakeOneOfEach();
        Assert.Ok(_device.StartThread("trial", () => _ports.Read8(4)));

        Assert.Eventually(() => _buffer.IsFreed);
        AssertAllIsTakenBack();
        Assert.Contains("A port lies outside its device's range", _warnings.Text);
    }

    [KernelTest]
    public void AnOpenFileOfADeviceThatHasLeftGivesErrors()
    {
        TakeOneOfEach();
        using ARef<File> file = Assert.Ok(Opener.Open(new(Vfs.Root), "/dev/trial"u8, OpenFlags.ReadOnly, 0));
        byte[] bytes = new byte[3];
        Assert.Equal(3, Assert.Ok(file.Value.Read(bytes)));
        Assert.Equal(3, Assert.Ok(file.Value.Read(bytes)));
        Assert.SequenceEqual<byte>([3, 4, 5], bytes);

        _device.Release();
        Assert.Fails(KernelError.NoSuchDevice, file.Value.Read(bytes));
    }

    [KernelTest]
    public void PortsHaveOneOwner()
    {
        TakeOneOfEach();
        Assert.Fails(KernelError.Busy, _device.ClaimPorts(Ports + 3, 2));
        Assert.Fails(KernelError.Busy, _device.ClaimPorts(0xCFC, 4));
        Assert.Fails(KernelError.InvalidArgument, _device.ClaimPorts(ushort.MaxValue, 2));
        Assert.Ok(_device.ClaimPorts(Ports + 4, 2));
    }

    [KernelTest]
    public void DmaMemoryIsZeroedAndWithinReachOrRefused()
    {
        const int Bits = 28;

        // Once these are freed, the next ones must be found among the scattered frames too.
        for (int round = 0; round < 3; round++)
        {
            using DmaBuffer buffer = Assert.Ok(_device.AllocateDma((5 * Page.Size) + 1, Bits));
            Assert.True(buffer.Address.Value + (ulong)buffer.Length <= 1 << Bits);
            Assert.False(buffer.Bytes.ContainsAnyExcept((byte)0));
            buffer.Bytes.Fill(0xEE);
        }

        Assert.Fails(KernelError.NoMemory, _device.AllocateDma(Page.Size, addressBits: 12));
        Assert.Fails(KernelError.InvalidArgument, _device.AllocateDma(0));
    }

    public void Dispose()
    {
        _device.Release();
        _disk.Dispose();
        _warnings.Dispose();
    }

    private void TakeOneOfEach()
    {
        _ports = Assert.Ok(_device.ClaimPorts(Ports, 4));
        Assert.Ok(_device.Publish("trial", new Counter()));
        Assert.Ok(_device.Publish(_disk));
        _buffer = Assert.Ok(_device.AllocateDma(2 * Page.Size));
    }

    private void AssertAllIsTakenBack()
    {
        Assert.Throws<KernelBugException>(() => _ports.Read8(0));
        Assert.Throws<KernelBugException>(() => _buffer.Bytes.Clear());
        Assert.Fails(KernelError.NoSuchEntry, Vfs.Resolve(new(Vfs.Root), "/dev/trial"u8));
        Assert.True(Volumes.Find(_disk.Name) is null);
        Assert.Fails(KernelError.IOError, _disk.Read(0, new byte[BlockDevice.SectorSize]));

        var next = new Device("next");
        Assert.Ok(next.ClaimPorts(Ports, 4));
        next.Release();
    }

    private sealed class Counter : CharacterDevice
    {
        protected internal override Result<int> Read(long offset, Span<byte> buffer)
        {
            for (int index = 0; index < buffer.Length; index++)
                buffer[index] = (byte)(offset + index);
            return buffer.Length;
        }
    }
}

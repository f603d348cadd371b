using System.Buffers.Binary;

namespace KeOS.Cosmos.Tests.Boot.Memory;

/// <summary>Programs that want more than there is, on the smallest machine.</summary>
public sealed class OutOfMemoryTests
{
    private const int Killed = 128 + 9;
    private const int PageSize = 4096;

    private static MachineShape Small => Stock.Shape with { MemoryMiB = 128, Cpus = 2 };

    [Fact]
    public void EveryKindOfHogIsEndedAndItsMemoryComesBack()
    {
        using VirtualMachine machine = Stock.Boot(Small);
        foreach (string kind in new[] { "private", "shared", "tables", "read" })
            Assert.Equal((kind, Killed), (kind, machine.Run($"hog {kind}").Status));

        // The pipe stays open until the last of the hogs has ended.
        machine.Run("hog fork | cat");
        machine.Check("hog areas");

        // This needs most of memory again, and shows that the largest process is the one to go.
        machine.Check("hog beside");
        Assert.Contains("hog", machine.Check("dmesg"));
    }

    [Fact]
    public void AMappedFileLargerThanMemoryIsWrittenBackAndEvicted()
    {
        const int Pages = 144 * 256;
        using var scratch = new Scratch();
        using (FileStream file = File.OpenWrite(scratch.Write("tree/big", "")))
            file.SetLength((long)Pages * PageSize);
        string disk = scratch.Disk("tree", sizeMiB: 200);
        using (VirtualMachine machine = Stock.Boot(Small with { Drives = [new Drive(disk)] }))
        {
            machine.Check("hog file /data/big");
            machine.PowerOff();
        }

        E2fsprogs.AssertClean(disk);
        byte[] bytes = E2fsprogs.ReadFile(disk, "/big");
        Assert.All(
            Enumerable.Range(0, Pages),
            page => Assert.Equal(page, BinaryPrimitives.ReadInt64LittleEndian(bytes.AsSpan(page * PageSize))));
    }
}

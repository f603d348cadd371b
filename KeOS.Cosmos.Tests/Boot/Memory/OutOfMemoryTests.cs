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
        foreach (string kind in new[] { "private", "shared", "tables", "read", "polls" })
            Assert.Equal((kind, Killed), (kind, machine.Run($"hog {kind}").Status));

        // The pipe stays open until the last of the hogs has ended.
        machine.Run("hog fork | cat");
        machine.Check("hog areas");

        // This needs most of memory again, and shows that the largest process is the one to go.
        machine.Check("hog beside");
        Assert.Contains("hog", machine.Check("dmesg"));
    }

    [Fact]
    public void EveryKindOfObjectIsRefusedInTime() => Hoard(memoryMiB: 128);

    [Theory(Explicit = true)]
    [InlineData(512)]
    [InlineData(4096)]
    public void EveryKindOfObjectIsRefusedInTimeOnALargerMachine(int memoryMiB) => Hoard(memoryMiB);

    [Fact(Explicit = true)]
    public void OneProgramCanFillTheMachineWithEachKindOfObject()
    {
        using VirtualMachine machine = Stock.Boot(Small);
        machine.Serial.Patience = TimeSpan.FromMinutes(30);
        machine.Check("hoard");
    }

    [Fact]
    public void WhatCanBeDroppedGoesBeforeAnyProcessAndAVictimsMutexesAreReleased()
    {
        using var scratch = new Scratch();
        scratch.Write("tree/names/first", "");
        string disk = scratch.Disk("tree", sizeMiB: 200);
        using (VirtualMachine machine = Stock.Boot(Small with { Drives = [new Drive(disk)] }))
        {
            string[] checks = ["names /data/names", "pages /data/big", "ahead", "robust"];
            Assert.All(checks, check => machine.Check($"squeeze {check}"));
            Assert.Single(machine.Check("dmesg").Split('\n'), line => line.Contains("out of memory"));
            machine.PowerOff();
        }

        E2fsprogs.AssertClean(disk);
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

    private static void Hoard(int memoryMiB)
    {
        using VirtualMachine machine = Stock.Boot(Small with { MemoryMiB = memoryMiB });
        machine.Serial.Patience = TimeSpan.FromMinutes(10);
        string report = machine.Check("hoard --beside");

        // Each kind must have got some way, or the memory of the one before it had not come back.
        Assert.All(report.Trim().Split('\n'), line => Assert.Matches(@"^(descriptors: \d+|\w+: \d\d+), then ", line));
        Assert.DoesNotContain("out of memory", machine.Check("dmesg"));
    }
}

using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.X64;

namespace KeOS.Cosmos.Tests.InKernel.Threads;

internal static unsafe class MachineTests
{
    [KernelTest]
    public static void EveryCpuThatTheFirmwareListsIsRunning()
    {
        int listed = Madt.Parse(new AcpiTables(Multiboot.Information.AcpiRootPointer).Find("APIC"u8))!.CpuApicIds.Count;
        Assert.Equal(listed, Machine.Processor.Count);
        Assert.Equal(listed, Environment.ProcessorCount);
    }

    [KernelTest]
    public static void NoKernelPageIsBothWritableAndExecutable()
    {
        KernelImage* image = KernelImage.Layout;
        Assert.Equal((false, true), KernelSpace.PermissionsAt(image->Text));
        Assert.Equal((false, false), KernelSpace.PermissionsAt(image->ReadOnlyData));
        Assert.Equal((true, false), KernelSpace.PermissionsAt(image->Data));
        Assert.Equal(
            (false, false), KernelSpace.PermissionsAt(image->Text - KernelImage.Base + KernelSpace.DirectBase));
        Assert.Equal((true, false), KernelSpace.PermissionsAt(KernelSpace.HeapBase));
        Assert.Equal((true, false), KernelSpace.PermissionsAt((ulong)StackHeader.Current));
    }

    [KernelTest]
    public static void ADriverCannotMapRamOrLeaveItsRange()
    {
        Assert.True(Frames.TryAllocate(out Page page));
        using Owned<Page> owner = Owned.FromRaw(page);
        Assert.Fails(KernelError.InvalidArgument, Machine.Bus.Map(page.Address, Page.Size, DeviceMemoryKind.Registers));
        Assert.Throws<KernelBugException>(() => new PortRange(0x80, 1).Read16(0));
    }

    [KernelTest]
    public static void AKernelThreadCannotReachUserMemory() =>
        Assert.Fails(KernelError.BadAddress, UserMemory.Read<int>(new Va(0x40_1000)));

    [KernelTest]
    public static void TheClockIsRightAfterYearsOnSlowAndFastCounters()
    {
        const ulong Seconds = 100_000_000;
        const long Expected = (long)Seconds * Clock.NanosecondsPerSecond;
        Assert.Equal(Expected, Timestamp.Scale(Seconds * 4_000_000, 250UL << 32));
        Assert.Equal(Expected, Timestamp.Scale(Seconds * 4_000_000_000, 1UL << 30));
    }

    [KernelTest]
    public static void TheClockKeepsPaceWithTheFirmwaresTimer()
    {
        var tables = new AcpiTables(Multiboot.Information.AcpiRootPointer);
        ReferenceTimer timer = new Fadt(tables.Find("FACP"u8).ToArray()).Timer!;

        // Each reading of the timer lies between two of the clock, however long the host keeps us waiting.
        (long before, uint start, long after) = (Clock.Nanoseconds, timer.Read(), Clock.Nanoseconds);
        ThreadBase.SleepUntil(Deadline.AfterMilliseconds(50));
        (long beforeEnd, uint end, long afterEnd) = (Clock.Nanoseconds, timer.Read(), Clock.Nanoseconds);

        long period = (timer.Mask + 1L) * Clock.NanosecondsPerSecond / timer.TicksPerSecond;
        long elapsed = ((end - start) & timer.Mask) * Clock.NanosecondsPerSecond / timer.TicksPerSecond;
        long shortest = (beforeEnd - after) / 100 * 99;
        while (elapsed < shortest)
            elapsed += period;
        Assert.InRange(elapsed, shortest, (afterEnd - before) / 100 * 101);
    }
}

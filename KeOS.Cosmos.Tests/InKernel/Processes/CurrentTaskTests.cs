using KeOS.Cosmos.Files;
using KeOS.Cosmos.Memory;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

internal sealed class CurrentTaskTests : IDisposable
{
    private readonly Sandbox _sandbox = new();

    public void Dispose() => _sandbox.Dispose();

    [KernelTest]
    public static void AKernelThreadHasNoAddressSpaceAndTakesNoWork()
    {
        var task = CurrentTask.Get();
        Assert.Null(task.Mm);
        Assert.Equal(PidNamespace.Root, task.ActivePidNamespace);
        Assert.Fails(KernelError.TaskWorkUnavailable, task.AddWork(() => Assert.Fail("the work ran")));
    }

    [KernelTest]
    public static void AKernelThreadCanBorrowAnAddressSpaceForAScope()
    {
        var address = new Va(0xA000);
        MmWithUser mm = Assert.Ok(MmStruct.Create());
        Assert.Ok(mm.Value.DoMmap(address, Page.Size, Permission.ReadWrite));
        using (CurrentTask.Get().BorrowMm(mm.Value))
        {
            mm.Dispose();
            Assert.Ok(UserMemory.WriteValue(address, 7));
            Assert.Equal(7, UserMemory.Read<int>(address).Value);
        }

        Assert.Fails(KernelError.BadAddress, UserMemory.Read<int>(address));
    }

    [KernelTest]
    public void WorkRunsAfterEachCallAndBeforeTheNextOrTheEnd()
    {
        string events = "";
        var tracer =
            new TestTracer(_ => CurrentTask.Get().AddWork(() => events += "w").Expect(), (_, _) => events += "c");
        _sandbox.Run(["/bin/hello"], options => options.Tracer = tracer);
        Assert.Equal("cwcw", events);
    }

    [KernelTest]
    public void OnlyASleepThatASignalEndsShowsAsS()
    {
        var device = new Semaphore(0);
        var tracer = new TestTracer(_ =>
        {
            device.Acquire();
            device.Release();
        });
        Process process = Assert.Ok(_sandbox.Start(["/bin/sleep", "1000"], options => options.Tracer = tracer)).Process;
        Assert.Eventually(() => process.State == 'D');
        device.Release();
        Assert.Eventually(() => process.State == 'S');
    }

    [KernelTest]
    public void AContainedProgramIsNumberOneInItsOwnNamespace()
    {
        (int Inside, int Outside, bool IsOwnMm) seen = default;
        var tracer = new TestTracer(thread =>
            seen = (thread.IdIn(CurrentTask.Get().ActivePidNamespace), thread.IdIn(
                PidNamespace.Root), CurrentTask.Get().Mm == thread.Mm));
        TestProgram program = Assert.Ok(
            _sandbox.Start(["/bin/hello"], options => (options.Tracer, options.IsContained) = (tracer, true)));
        program.Wait();
        Assert.Equal((1, program.Process.Id, true), seen);
        Assert.NotEqual(1, seen.Outside);
    }

    [KernelTest]
    public void AnotherTasksResourcesAreCountedOrGoneWhileItEnds()
    {
        for (int round = 0; round < 20; round++)
        {
            Process process = Assert.Ok(_sandbox.Start(["/bin/hello"])).Process;
            for (bool isThere = true; isThere; KernelThread.Yield())
            {
                using MmWithUser mm = process.GetMm();
                using ARef<FileStruct> files = process.GetFiles();
                KernelThread.Yield();
                Assert.True(mm.IsEmpty || mm.Value.AccessOk(new Va(0x40_1000), 1, isWrite: false));
                Assert.True(files.IsEmpty || files.Value.Peek(1)!.ReferenceCount > 0);
                isThere = !mm.IsEmpty || !files.IsEmpty;
            }

            Assert.Equal(0, Assert.Ok(process.WaitForExit(Deadline.Never)));
        }
    }
}

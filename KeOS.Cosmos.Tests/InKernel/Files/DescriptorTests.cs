using KeOS.Cosmos.Files;
using KeOS.Cosmos.Linux;
using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Files;

internal sealed class DescriptorTests : IDisposable
{
    private readonly ARef<FileStruct> _table = FileStruct.Create();

    private FileStruct Files => _table.Value;

    public void Dispose() => _table.Dispose();

    [KernelTest]
    public void FgetKeepsAFileOpenPastItsDescriptor()
    {
        ProbeFile file = ProbeFile.InstallIn(Files, 0);
        using (Assert.Ok(Files.Fget(0)))
        {
            Assert.Ok(Files.Close(0));
            Assert.False(file.IsClosed);
            Assert.Fails(KernelError.BadFd, Files.Fget(0));
        }

        Assert.True(file.IsClosed);
        Assert.Fails(KernelError.BadFd, Files.Fget(-1));
        Assert.Fails(KernelError.BadFd, Files.Fget(int.MaxValue));
    }

    [KernelTest]
    public void FdgetTakesACountOnlyWhileTheTableIsShared()
    {
        ProbeFile file = ProbeFile.InstallIn(Files, 0);
        using (Files.Fdget(0))
            Assert.Equal(1, file.ReferenceCount);
        using (_table.Clone())
        using (Files.Fdget(0))
            Assert.Equal(2, file.ReferenceCount);
        Assert.Equal(1, file.ReferenceCount);
    }

    [KernelTest]
    public void AnotherThreadClosesADescriptorInTheMiddleOfItsRead()
    {
        ProbeFile file = ProbeFile.InstallIn(Files, 0);
        using ARef<FileStruct> othersCount = _table.Clone();
        file.DuringTransfer = () => TestThread.Start(() => Assert.Ok(Files.Close(0))).Join();
        using (LightFile held = Files.Fdget(0))
        {
            Assert.Ok(held.File!.Read(new byte[1]));
            Assert.Null(Files.Peek(0));
            Assert.False(file.IsClosed);
        }

        Assert.True(file.IsClosed);
    }

    [KernelTest]
    public void LookupsThatRaceWithReplacementAndGrowthAlwaysFindAnOpenFile()
    {
        const int Rounds = 2000;
        using ARef<FileStruct> othersCount = _table.Clone();
        ProbeFile.InstallIn(Files, 0);
        bool isDone = false;
        TestThread.RunMany(3, thread =>
        {
            for (int round = 1; thread == 0 && round <= Rounds; round++)
            {
                ProbeFile.InstallIn(Files, 0);
                ProbeFile.InstallIn(Files, round / 4);
                Volatile.Write(ref isDone, round == Rounds);
            }

            while (!Volatile.Read(ref isDone))
            {
                using LightFile held = Files.Fdget(0);
                Assert.True(held.File is ProbeFile { IsClosed: false });
            }
        });
    }

    [KernelTest]
    public void AReservedNumberIsNeitherOpenNorFree()
    {
        ProbeFile file = ProbeFile.InstallIn(Files, 5);
        using (FdReservation abandoned = Files.Reserve())
        {
            using FdReservation kept = Files.Reserve();
            Assert.Equal((0, 1), (abandoned.Fd, kept.Fd));
            Assert.Fails(KernelError.BadFd, Files.Close(0));
            Assert.Fails(KernelError.Busy, Files.Replace(0, file));
            using ARef<FileStruct> forked = Files.Copy();
            Assert.Equal(0, Assert.Ok(forked.Value.Install(ARef.Share<File>(file))));
            kept.Commit(ARef.Share<File>(file));
        }

        Assert.Equal(0, Assert.Ok(Files.Install(ARef.Share<File>(file))));
        Assert.Equal(2, Assert.Ok(Files.Install(ARef.Share<File>(file))));
    }

    [KernelTest]
    public void ThreadsThatFillATableGetEachNumberOnce()
    {
        ProbeFile file = ProbeFile.InstallIn(Files, 0);
        int[] owners = new int[FileStruct.DefaultLimit];
        TestThread.RunMany(4, _ =>
        {
            KernelError error;
            while (!Files.Install(ARef.Share<File>(file)).Fails(out int fd, out error))
                Interlocked.Increment(ref owners[fd]);
            Assert.Equal(KernelError.TooManyOpenFile, error);
        });
        Assert.True(owners.Skip(1).All(count => count == 1));
        Assert.Equal(FileStruct.DefaultLimit, file.ReferenceCount);
    }

    [KernelTest]
    public void AKernelThreadCannotDeferAClose()
    {
        ProbeFile file = ProbeFile.InstallIn(Files, 0);
        Assert.Fails(KernelError.TaskWorkUnavailable, DeferredFdCloser.Close(Files, 0));
        Assert.True(Files.Peek(0) == file && !file.IsClosed);
    }

    [KernelTest]
    public static void ADescriptorClosedInTheMiddleOfItsOwnReadLastsUntilTheReturnToUserMode()
    {
        ARef<FileStruct> table = FileStruct.Create();
        FileStruct files = table.Value;
        ProbeFile input = ProbeFile.InstallIn(files, 0);
        List<string> seen = [];
        input.DuringTransfer = () =>
        {
            seen.Add($"counts in the read: {input.ReferenceCount}");
            seen.Add($"close: {DeferredFdCloser.Close(files, 0)}, again: {DeferredFdCloser.Close(files, 0)}");
            using FdReservation next = files.Reserve();
            seen.Add($"next number: {next.Fd}, closed: {input.IsClosed}");
        };
        ProbeFile.InstallIn(files, 1).DuringTransfer = () => seen.Add($"closed by the next call: {input.IsClosed}");

        using ARef<PathContext> paths = PathContext.Create(Vfs.Root, Vfs.Root);
        Process counter = Assert.Ok(Launcher.Start(new LaunchOptions("/bin/wc", ["wc", "-c"], table, paths.Value)));
        Assert.Ok(counter.WaitForExit(Deadline.Never));
        Assert.SequenceEqual(
            [
                "counts in the read: 1",
                $"close: Ok, again: {KernelError.BadFd}",
                "next number: 0, closed: False",
                "closed by the next call: True",
            ],
            seen.ToArray());
    }
}

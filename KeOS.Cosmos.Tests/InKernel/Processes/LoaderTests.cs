using KeOS.Cosmos.Tasks;

namespace KeOS.Cosmos.Tests.InKernel.Processes;

internal sealed class LoaderTests : IDisposable
{
    private const ElfSegment.Rights Code = ElfSegment.Rights.Read | ElfSegment.Rights.Execute;
    private const ElfSegment.Rights Data = ElfSegment.Rights.Read | ElfSegment.Rights.Write;
    private const ulong TwoSegmentOffset = TinyElf.CodeOffset + ElfSegment.Size;

    private readonly Sandbox _sandbox = new();

    // xor eax, eax; push 42; pop rdi; syscall; nop
    private static ReadOnlySpan<byte> ExitWith42 => [0x31, 0xC0, 0x6A, 42, 0x5F, 0x0F, 0x05, 0x90];

    public void Dispose() => _sandbox.Dispose();

    [KernelTest]
    public void OneUnalignedSegmentWithEveryRightRuns() => Assert.Equal(42, Run(TinyElf.Of(ExitWith42)));

    [KernelTest]
    public void DataMayShareAPageWithCodeOrLieAskewInTheFile()
    {
        foreach (uint data in (uint[])[0x40_0800, 0x50_0FFE])
        {
            // add dword [data + 4], 2; mov edi, [data]; add edi, [data + 4]; xor eax, eax; syscall
            byte[] code =
            [
                0x83, 0x04, 0x25, .. BitConverter.GetBytes(data + 4), 2, 0x8B, 0x3C,
                0x25, .. BitConverter.GetBytes(data),
                0x03, 0x3C, 0x25, .. BitConverter.GetBytes(data + 4), 0x31, 0xC0, 0x0F, 0x05,
            ];
            ulong length = (ulong)code.Length;
            Assert.Equal(0x0100_0007, Run(TinyElf.Of(
                [.. code, 5, 0, 0, 1, 0xFF, 0xFF, 0xFF, 0xFF],
                TinyElf.Segment(Code, TwoSegmentOffset, TinyElf.Base + TwoSegmentOffset, length, length),
                TinyElf.Segment(Data, TwoSegmentOffset + length, data, 4, 8))));
        }
    }

    [KernelTest]
    public void WhatFollowsEvenAReadOnlySegmentInItsPageIsZero()
    {
        // mov edi, [the four bytes after this code]; xor eax, eax; syscall
        byte[] contents = [0x8B, 0x3D, 4, 0, 0, 0, 0x31, 0xC0, 0x0F, 0x05, 0xFF, 0xFF, 0xFF, 0xFF];
        ElfSegment code = TinyElf.Segment(Code, TinyElf.CodeOffset, TinyElf.Base + TinyElf.CodeOffset, 10, 10);
        Assert.Equal(0, Run(TinyElf.Of(contents, code)));
        Assert.Equal(-1, Run(TinyElf.Of(contents, code with { FileSize = 14, MemorySize = 14 })));
    }

    [KernelTest]
    public void EveryTruncationIsRefusedAsOne()
    {
        byte[] whole = TinyElf.Of(ExitWith42);
        for (int length = ElfHeader.Magic.Length; length < whole.Length; length += 3)
            Assert.Contains($"truncated executable: it has {length} bytes", Refusal(whole[..length]));
    }

    [KernelTest]
    public void AForeignOrDamagedFileIsNamedForWhatItIs()
    {
        Assert.Contains("empty", Refusal([]));
        Assert.Contains("not an ELF", Refusal([.. "echo hello\n"u8]));
        Assert.Contains("Windows", Refusal([.. "MZ"u8, .. new byte[100]]));
        Assert.Contains("32-bit", Refusal(Changed(4, 1)));
        Assert.Contains("big-endian", Refusal(Changed(5, 2)));
        Assert.Contains("another operating system", Refusal(Changed(7, 9)));
        Assert.Contains("object file", Refusal(Changed(16, 1)));
        Assert.Contains("ARM64", Refusal(Changed(18, 183)));
        Assert.Contains("table of segments", Refusal(Changed(56, 0)));
        Assert.Contains("nothing to load", Refusal(Changed(64, 4)));
        Assert.Contains("outside user space", Refusal(Changed(87, 0xFF)));
        Assert.Contains("outside user space", Refusal(Changed(82, 0)));
        Assert.Contains("larger in the file", Refusal(Changed(104, 1)));
        Assert.Contains(
            "stack", Refusal(TinyElf.Of(ExitWith42, TinyElf.Segment(Code, TinyElf.CodeOffset, 0x4747_0078, 8, 8))));
    }

    [KernelTest]
    public void AScriptThatWasSavedOnWindowsIsRefusedWithTheCure()
    {
        Assert.Fails(KernelError.NoSuchEntry, _sandbox.Start([.. "#!/bin/sh\r\necho\r\n"u8], ["script"]));
        Assert.Equal("its #! line ends with a carriage return; save it with LF line endings", _sandbox.Problem);
        Assert.Contains("byte order mark", Refusal([.. "\uFEFF#!/bin/sh\n"u8]));
        Assert.Contains("byte order mark", Refusal([0xFF, 0xFE, (byte)'#', 0, (byte)'!', 0]));
    }

    [KernelTest]
    public void AMissingInterpreterIsNamed()
    {
        const string Expected = "its interpreter /lib/gone: no such file or directory";
        Assert.Fails(KernelError.NoSuchEntry, _sandbox.Start([.. "#!/lib/gone -x\n"u8], ["script"]));
        Assert.Equal(Expected, _sandbox.Problem);

        ElfSegment path = TinyElf.Segment(0, TwoSegmentOffset, 0, 10, 10) with { Kind = ElfSegment.Kinds.Interpreter };
        byte[] dynamic = TinyElf.Of("/lib/gone\0"u8, TinyElf.Segment(Code, 0, TinyElf.Base, 8, 8), path);
        Assert.Fails(KernelError.NoSuchEntry, _sandbox.Start(dynamic, ["dynamic"]));
        Assert.Equal(Expected, _sandbox.Problem);
    }

    [KernelTest]
    public void MutatedHeadersAreRefusedOrRunHarmlessly()
    {
        var random = new Random(1);
        int refused = 0;
        const int Rounds = 100;
        for (int round = 0; round < Rounds; round++)
        {
            byte[] file = TinyElf.Of(ExitWith42);
            for (int change = 0; change < 3; change++)
                file[random.Next(16, (int)TinyElf.CodeOffset)] = (byte)(random.Next(2) == 0 ? 0xFF : random.Next());
            Result<TestProgram> started =
                _sandbox.Start(file, ["mutant"], options => (options.IsContained, options.Pager) = (true, "lazy"));
            if (started.TryGet(out TestProgram? program))
                program.Process.SendSignal(Signal.Kill);
            else
                refused++;
        }

        Assert.InRange(refused, 1, Rounds - 1);
    }

    private static byte[] Changed(int offset, byte value)
    {
        byte[] file = TinyElf.Of(ExitWith42);
        file[offset] = value;
        return file;
    }

    private int Run(byte[] file) => Assert.Ok(_sandbox.Start(file, ["tiny"])).Wait().Status;

    private string Refusal(byte[] file)
    {
        Assert.Fails(KernelError.NoExec, _sandbox.Start(file, ["bad"]));
        return _sandbox.Problem ?? "";
    }
}

using System.Text;
using KeOS.Cosmos.Devices;
using KeOS.Cosmos.Files;
using KeOS.Cosmos.Tests.InKernel.Modules;

namespace KeOS.Cosmos.Tests.InKernel.Drivers;

/// <summary>
/// A device that is keyboard, mouse and tablet at once, seen through the C# events and through its file.
/// </summary>
internal sealed class InputTests : IDisposable
{
    private const InputFeatures All =
        InputFeatures.Keys | InputFeatures.Motion | InputFeatures.Position | InputFeatures.Wheel;

    private readonly Device _device = new("trial");
    private readonly IDisposable _capture = Keyboard.Capture();
    private readonly InputDevice _input;
    private readonly ARef<File> _file;
    private readonly TestSpace _space = TestSpace.Create();
    private volatile KeyLocks _leds;
    private volatile string _heard = "";

    public InputTests()
    {
        _input = new InputDevice("Trial", All)
        {
            Buttons = MouseButtons.Left | MouseButtons.Middle,
            Identity = new InputIdentity(6, 0x1234, 0xABCD, 7),
            ShowLeds = leds => _leds = leds,
        };
        int number = 0;
        while (Open(number).TryGet(out ARef<File> taken))
        {
            taken.Dispose();
            number++;
        }

        Assert.Ok(_device.Publish(_input));
        Settle();
        _file = Assert.Ok(Open(number));
        _space.Map(0, 1);
        _input.Route!.RepeatPeriod = 0;
        Keyboard.Pressed += OnPress;
        Keyboard.Released += OnRelease;
        Mouse.Moved += OnMouse;
        Mouse.Pressed += OnMouse;
        Mouse.Released += OnMouse;
        Mouse.Scrolled += OnMouse;
    }

    [KernelTest]
    public void KeysReachEventsAndTheFileButNotACapturedConsole()
    {
        Send((Key.LeftShift, true), (Key.A, true), (Key.A, true), (Key.A, false), (Key.LeftShift, false));
        Assert.Equal("+42 +30A -30 -42 ", _heard);
        Assert.Equal("1,42,1 1,30,1 1,30,0 1,42,0 0,0,0 ", ReadEvents());
        Assert.False(SystemConsole.Terminal.HasInput);
    }

    [KernelTest]
    public void ThePointerStaysInItsAreaAndAClickLandsWhereItHasMovedTo()
    {
        _input.SetButtons(MouseButtons.Middle);
        _input.MoveTo(InputDevice.LargestPosition, 0);
        Send();
        int right = Mouse.X;
        _input.Move(-10, -5);
        _input.Scroll(-2);
        _input.SetButtons(MouseButtons.None);
        Send();
        Assert.Equal($"{right},0,0,0 {right},0,4,0 {right - 10},0,4,0 {right - 10},0,4,-2 {right - 10},0,0,0 ", _heard);
        Assert.Equal("1,274,1 3,0,32767 0,0,0 2,0,-10 2,1,-5 2,8,-2 1,274,0 0,0,0 ", ReadEvents());
    }

    [KernelTest]
    public void AHeldKeyRepeatsUntilItsKeyboardIsUnplugged()
    {
        Assert.Ok(Control(0x4008_4503, [10, 0, 0, 0, 5, 0, 0, 0]));
        Send((Key.B, true));
        Assert.Eventually(() => _heard.StartsWith("+48b +48b* +48b* ", StringComparison.Ordinal));
        _device.Release();
        Settle();
        Assert.True(_heard.EndsWith("* -48 ", StringComparison.Ordinal));
        Assert.Contains("1,48,2 0,0,0 1,48,0 0,0,0 ", ReadEvents());
        Assert.Fails(KernelError.NoSuchDevice, _file.Value.Read(new byte[24]));
        Assert.Equal(PollEvents.HangUp | PollEvents.Error, _file.Value.Poll());
    }

    [KernelTest]
    public void LockKeysAndProgramsLightTheLeds()
    {
        Assert.Equal(KeyLocks.NumLock, _leds);
        Send((Key.CapsLock, true), (Key.CapsLock, false));
        Assert.Equal(KeyLocks.NumLock | KeyLocks.CapsLock, _leds);
        Send((Key.CapsLock, true), (Key.CapsLock, false));
        Assert.Ok(_file.Value.WriteAll([.. new byte[16], 0x11, 0, 2, 0, 1, 0, 0, 0]));
        Settle();
        Assert.Equal(KeyLocks.NumLock | KeyLocks.ScrollLock, _leds);
        Assert.Equal("0500000000000000", Ask(0x19, 64));
    }

    [KernelTest]
    public void AGrabKeepsPressesFromEveryoneElse()
    {
        Send((Key.A, true));
        Assert.Ok(_file.Value.Control(0x4004_4590, new Va(1)));
        Assert.Fails(KernelError.Busy, _file.Value.Control(0x4004_4590, new Va(1)));
        Send((Key.A, false), (Key.B, true), (Key.B, false));
        Assert.Ok(_file.Value.Control(0x4004_4590, new Va(0)));
        Send((Key.C, true));
        Assert.Equal("+30a -30 +46c ", _heard);
        Assert.Contains("1,48,1", ReadEvents());
    }

    [KernelTest]
    public void TheRequestsDescribeTheDevice()
    {
        _input.MoveTo(0x102, 0x304);
        Send((Key.Escape, true));
        Assert.Equal("01000100", Ask(0x01, 4, expected: 0));
        Assert.Equal("06003412CDAB0700", Ask(0x02, 8, expected: 0));
        Assert.Equal(Convert.ToHexString("Trial\0"u8), Ask(0x06, 256));
        Assert.Equal(Convert.ToHexString("Tr"u8), Ask(0x06, 2));
        Assert.Equal("0F00120000000000", Ask(0x20, 31));
        Assert.Equal("05", Ask(0x21, 96)[68..70]);
        Assert.Equal("0301", Ask(0x22, 2));
        Assert.Equal("0200", Ask(0x18, 2));
        Assert.Equal("04030000" + "00000000" + "FF7F0000" + new string('0', 24), Ask(0x41, 24, expected: 0));
        Assert.Fails(KernelError.BadAddress, _file.Value.Control(0x8004_4501, new Va(0)));
        Assert.Fails(KernelError.InvalidArgument, Control(0x8004_4510, []));
        Assert.Fails(KernelError.InvalidArgument, _file.Value.Read(new byte[23]));
    }

    [KernelTest]
    public void AReaderThatFallsBehindIsToldSo()
    {
        for (int count = 0; count < 300; count++)
        {
            _input.Move(1, 0);
            _input.Commit();
        }

        Settle();
        Assert.True(ReadEvents().StartsWith("0,3,0 2,0,1 0,0,0 ", StringComparison.Ordinal));
        Assert.Fails(KernelError.WouldBlock, _file.Value.Read(new byte[24]));
    }

    [KernelTest]
    public void AHandlerThatThrowsIsNamedAndTheOthersStillRun()
    {
        using var warnings = new Warnings();
        static void Slip(KeyEvent press) => throw new InvalidOperationException("a slip");
        Keyboard.Pressed -= OnPress;
        Keyboard.Pressed += Slip;
        Keyboard.Pressed += OnPress;
        Send((Key.A, true));
        Keyboard.Pressed -= Slip;
        Assert.Equal("+30a ", _heard);
        Assert.Contains("(InputTests.cs:", warnings.Text);
    }

    public void Dispose()
    {
        _device.Release();
        Settle();
        Keyboard.Pressed -= OnPress;
        Keyboard.Released -= OnRelease;
        Mouse.Moved -= OnMouse;
        Mouse.Pressed -= OnMouse;
        Mouse.Released -= OnMouse;
        Mouse.Scrolled -= OnMouse;
        _capture.Dispose();
        _file.Dispose();
        _space.Dispose();
    }

    private static Result<ARef<File>> Open(int number) => Opener.Open(
        new(Vfs.Root), Encoding.ASCII.GetBytes($"/dev/input/event{number}"),
        OpenFlags.ReadWrite | OpenFlags.NonBlocking, 0);

    private static void Settle()
    {
        var done = new Semaphore(0);
        InputThread.Post(done.Release);
        done.Acquire();
    }

    private void OnPress(KeyEvent press) => _heard += $"+{(int)press.Key}{press.Text}{(press.IsRepeat ? "*" : "")} ";

    private void OnRelease(KeyEvent release) => _heard += $"-{(int)release.Key} ";

    private void OnMouse(MouseEvent mouse) => _heard += $"{mouse.X},{mouse.Y},{(int)mouse.Buttons},{mouse.Wheel} ";

    private void Send(params (Key Key, bool IsDown)[] changes)
    {
        foreach ((Key key, bool isDown) in changes)
            _input.SetKey(key, isDown);
        _input.Commit();
        Settle();
    }

    private string ReadEvents()
    {
        string all = "";
        for (byte[] one = new byte[24]; _file.Value.Read(one).IsOk;)
        {
            Assert.InRange((Clock.UnixNanoseconds / Clock.NanosecondsPerSecond) - BitConverter.ToInt64(one), 0, 120);
            all += $"{one[16]},{BitConverter.ToUInt16(one, 18)},{BitConverter.ToInt32(one, 20)} ";
        }

        return all;
    }

    private string Ask(uint number, int size, int? expected = null)
    {
        byte[] answer = new byte[size];
        int length = Assert.Ok(Control(0x8000_4500 | ((uint)size << 16) | number, answer));
        Assert.Equal(expected ?? length, length);
        return Convert.ToHexString(answer, 0, expected is null ? length : size);
    }

    private Result<int> Control(uint request, byte[] argument)
    {
        _space.Mm.Activate();
        UserMemory.Write(TestSpace.At(0), argument).Expect();
        Result<int> outcome = _file.Value.Control(request, TestSpace.At(0));
        UserMemory.Read(TestSpace.At(0), argument).Expect();
        Machine.Mmu.Activate(null);
        return outcome;
    }
}

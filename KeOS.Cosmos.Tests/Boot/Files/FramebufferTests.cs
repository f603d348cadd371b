namespace KeOS.Cosmos.Tests.Boot.Files;

public sealed class FramebufferTests
{
    [Fact]
    public void WhatAProgramDrawsThroughAMappingIsOnTheScreen()
    {
        using VirtualMachine machine = Stock.Boot();
        machine.Enter("gradient");
        machine.Serial.Expect("Press Enter");
        Screenshot screen = machine.Monitor.TakeScreenshot();
        (int right, int bottom) = (screen.Width - 1, screen.Height - 1);
        Assert.Equal(
            (0xFF0080, 0x00FF80, 0xFFFF80),
            (screen[right, screen.Height / 2], screen[0, bottom], screen[right, bottom]));
        machine.Serial.Send("\r");
        machine.Serial.Expect(VirtualMachine.Prompt);

        // Plain reads and writes reach the same memory.
        long lastPixel = ((long)screen.Width * screen.Height) - 1;
        machine.Check($"sh -c \"printf '\\001\\002\\003' | dd of=/dev/fb0 bs=4 seek={lastPixel} conv=notrunc\"");
        Assert.Equal(0x030201, machine.Monitor.TakeScreenshot()[right, bottom]);
        Assert.Contains("01 02 03", machine.Check($"od -An -tx1 -j {lastPixel * 4} /dev/fb0"));

        machine.Check("clear");
        screen = machine.Monitor.TakeScreenshot();
        Assert.Equal((0, 0), (screen[right, screen.Height / 2], screen[right, bottom]));
    }
}

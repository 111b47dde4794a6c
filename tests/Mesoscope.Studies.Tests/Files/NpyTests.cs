using System.Text;
using CsCheck;
using Mesoscope.Studies.Files;

namespace Mesoscope.Studies.Tests.Files;

internal sealed class NpyTests
{
    [Test]
    public void AnArrayOfAnyRankSurvivesWritingAndReading() =>
        Gen.Select(Gen.Int[0, 5].Array[0, 4], Gen.Bool).Holds(sample =>
        {
            var (shape, isSingle) = sample;
            double[] values =
                [.. Enumerable.Range(0, shape.Aggregate(1, (count, size) => count * size)).Select(i => i / 4.0 - 3)];
            var read = Npy.Decode(Written(new([.. shape], values, isSingle)), default);
            return read.Shape.SequenceEqual(shape) && read.Values.SequenceEqual(values) && read.IsSingle == isSingle;
        }, 100);

    [TestCase("|b1", "01", 1)]
    [TestCase("|i1", "FE", -2)]
    [TestCase("|u1", "FE", 254)]
    [TestCase("<i2", "FEFF", -2)]
    [TestCase(">u2", "0102", 258)]
    [TestCase(">i4", "FFFFFFFE", -2)]
    [TestCase("<u4", "00000080", 2147483648)]
    [TestCase("<i8", "FEFFFFFFFFFFFFFF", -2)]
    [TestCase(">u8", "0000000100000000", 4294967296)]
    [TestCase("<f2", "003E", 1.5)]
    [TestCase(">f4", "3FC00000", 1.5)]
    [TestCase(">f8", "3FF8000000000000", 1.5)]
    public void EveryCommonNumberTypeIsRead(string type, string hex, double value) =>
        Assert.That(
            Npy.Decode(FileOf(type, "False", "1,", Convert.FromHexString(hex)), default).Values, Is.EqualTo(new[] { value }));

    [Test]
    public void FortranOrderIsTransposed() =>
        Assert.That(
            Npy.Decode(FileOf("|u1", "True", "2, 3", [1, 4, 2, 5, 3, 6]), default).Values,
            Is.EqualTo(new[] { 1, 2, 3, 4, 5, 6 }));

    [TestCase("<f8", "99999999999, 99999999999", "more than")]
    [TestCase("<f8", "0, 99999999999", "more than")]
    [TestCase("<f8", "10000, 10000", "announces")]
    [TestCase("<f8", "-1,", "no shape")]
    [TestCase("|O", "1,", "real numbers")]
    [TestCase("<c16", "1,", "real numbers")]
    public void AnImpossibleHeaderIsRefusedByItsCause(string type, string shape, string cause) =>
        Assert.That(
            () => Npy.Decode(FileOf(type, "False", shape, new byte[8]), default),
            Throws.TypeOf<InputException>().With.Message.Contains(cause));

    [Test]
    public void ADamagedFileGivesAConsistentArrayOrAClearError()
    {
        var random = new Random(1);
        byte[] intact = Written(new([2, 3], [1, 2, 3, 4, 5, 6]));
        int refused = 0;
        for (int trial = 0; trial < 5000; trial++)
        {
            byte[] bytes = intact[..(trial % 4 == 0 ? random.Next(1, intact.Length) : intact.Length)];
            for (int change = random.Next(3); change >= 0; change--)
                bytes[random.Next(bytes.Length)] = trial % 2 == 0 ? (byte)random.Next(256) : "0123456789,() "u8[random.Next(14)];
            try
            {
                var array = Npy.Decode(bytes, default);
                Assert.That(array.Values, Has.Length.EqualTo(array.Shape.Aggregate(1, (count, size) => count * size)));
            }
            catch (InputException)
            {
                refused++;
            }
        }
        Assert.That(refused, Is.InRange(1000, 4999));
    }

    private static byte[] Written(NpyArray array)
    {
        using var stream = new MemoryStream();
        Npy.Write(stream, array);
        return stream.ToArray();
    }

    private static byte[] FileOf(string type, string isFortran, string shape, byte[] data)
    {
        byte[] header = Encoding.ASCII.GetBytes($"{{'descr': '{type}', 'fortran_order': {isFortran}, 'shape': ({shape}), }}\n");
        return [0x93, .. "NUMPY"u8, 2, 0, (byte)header.Length, 0, 0, 0, .. header, .. data];
    }
}

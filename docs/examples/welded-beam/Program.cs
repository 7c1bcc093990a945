// A bar is welded to a wall and carries a load at its free end. This program reads a design from the file
// that its last argument names, and prints its cost and four constraints, each at most zero where it holds.
// Units are inches and pounds.

const double Load = 6_000;
const double Overhang = 14;
const double YoungsModulus = 30e6;
const double ShearModulus = 12e6;
const double MaxShearStress = 13_600;
const double MaxBendingStress = 30_000;
const double MaxDeflection = 0.25;

var design = Array.ConvertAll(File.ReadAllText(args[^1]).Split(' '), double.Parse);
var (weldSize, weldLength, height, width) = (design[0], design[1], design[2], design[3]);

var cost = 1.10471 * weldSize * weldSize * weldLength + 0.04811 * height * width * (Overhang + weldLength);
var bendingStress = 6 * Load * Overhang / (width * height * height);
var deflection = 4 * Load * Math.Pow(Overhang, 3) / (YoungsModulus * Math.Pow(height, 3) * width);

Console.WriteLine(string.Join(
    ' ',
    cost,
    ShearStress() / MaxShearStress - 1,
    bendingStress / MaxBendingStress - 1,
    deflection / MaxDeflection - 1,
    1 - BucklingLoad() / Load));

// In the weld: the load shears it directly, and twists it about its centre.
double ShearStress()
{
    var halfDepth = (weldSize + height) / 2;
    var radius = double.Hypot(weldLength / 2, halfDepth);
    var throatArea = Math.Sqrt(2) * weldSize * weldLength;
    var polarMoment = 2 * throatArea * (weldLength * weldLength / 12 + halfDepth * halfDepth);
    var direct = Load / throatArea;
    var torsional = Load * (Overhang + weldLength / 2) * radius / polarMoment;
    return Math.Sqrt(direct * direct + direct * torsional * weldLength / radius + torsional * torsional);
}

// The load at which the bar tips sideways.
double BucklingLoad() =>
    4.013 * YoungsModulus * height * Math.Pow(width, 3) / (6 * Overhang * Overhang)
    * (1 - height / (2 * Overhang) * Math.Sqrt(YoungsModulus / (4 * ShearModulus)));

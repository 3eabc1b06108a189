#!/usr/bin/env bash
# Unpack the handwriting fonts named in fonts.py into a folder, without installing them. Needs apt and npm.
set -euo pipefail

folder=${1:?usage: fetch-fonts.sh FOLDER}
debian=(
  fonts-aoyagi-kouzan-t fonts-aoyagi-soseki fonts-kiloji fonts-klee fonts-kouzan-mouhitsu fonts-seto
  fonts-yozvox-yozfont-{antique,cute,edu,new-kana} fonts-yusei-magic fonts-ipaexfont-{gothic,mincho}
)
japanese=(
  @fontsource/{darumadrop-one,hachi-maru-pop,slackside-one,yomogi,yuji-boku,yuji-mai,yuji-syuku,zen-kurenaido}@5.3.0
  @fontsource/{noto-sans-jp,noto-serif-jp,zen-maru-gothic}@5.3.0
  @fontsource/new-tegomin@4.5.9
)
chinese=(@fontsource/{liu-jian-mao-cao,long-cang,ma-shan-zheng,zhi-mang-xing}@5.3.0)
latin=(
  @fontsource/{architects-daughter,caveat,covered-by-your-grace,gaegu,gloria-hallelujah,gochi-hand,handlee}@5.3.0
  @fontsource/{indie-flower,kalam,nanum-pen-script,nothing-you-could-do,patrick-hand,reenie-beanie}@5.3.0
  @fontsource/{bad-script,cedarville-cursive,coming-soon,dawning-of-a-new-day,homemade-apple,la-belle-aurore}@5.3.0
  @fontsource/{just-me-again-down-here,over-the-rainbow,shadows-into-light,the-girl-next-door,zeyada}@5.3.0
  @fontsource/{gamja-flower,hi-melody,mynerve,nanum-brush-script,schoolbell,sue-ellen-francisco}@5.3.0
)

# unpack SUBSET PACKAGE...
unpack() {
  local archive
  for archive in $(npm pack --silent "${@:2}"); do
    tar --extract --file "$archive" --wildcards "*-$1-400-normal.woff2"
  done
}

mkdir -p "$folder"
cd "$folder"
wanted="${debian[*]} ${japanese[*]} ${chinese[*]} ${latin[*]}"
[[ -e complete && $(<complete) == "$wanted" ]] && exit 0
apt-get download -qq "${debian[@]}"
for archive in *.deb; do dpkg-deb --extract "$archive" .; done
unpack japanese "${japanese[@]}"
unpack chinese-simplified "${chinese[@]}"
unpack latin "${latin[@]}"
rm -- *.deb *.tgz
echo "$wanted" >complete
